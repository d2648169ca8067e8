// The bounds of what may be asked. They are apart, so that the page and `--help` can read them without the engine.

export const MAX_PATTERN_LENGTH = 65_536;
export const MAX_NEAREST_LENGTH = 4096;

/** Choosing among shapes that each occur once may take a sort of every window. */
export const MAX_SHAPE_LENGTH = 4096;

/** What counting shapes may hold, unless it is told otherwise. */
export const USUAL_SHAPE_MEMORY = 2 ** 31;

/** How many windows or shapes a ranking lists, unless it is told otherwise. */
export const USUAL_LIMIT = 10;

export const MOST_STEPS = 65_536;

/** Matches that score less are little like the pattern. */
export const WEAK_SCORE = 0.5;
