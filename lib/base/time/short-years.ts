/** Two-digit years are first read as the hundred years from this one. */
export const FIRST_SHORT_YEAR = 1969;

/** A history may pause this long across 1968 and 1969 and still be one. */
const LONGEST_PAUSE = 10;

/**
 * Moves the years before 69 back a century where they lead up to it, as in a history from 1950 on: the years are cut
 * at their widest gap. Gives the first of the hundred years that they now lie in.
 */
export function settleCentury(times: Float64Array): number {
  const [early, late] = [FIRST_SHORT_YEAR + LONGEST_PAUSE, FIRST_SHORT_YEAR + 100 - LONGEST_PAUSE].map((year) =>
    Date.UTC(year, 0),
  );
  if (!times.some((time) => time >= late) || !times.some((time) => time < early)) return FIRST_SHORT_YEAR;
  const years = [...new Set(Array.from(times, (time) => new Date(time).getUTCFullYear()))].sort((a, b) => a - b);
  let widest = years[0] + 100 - years.at(-1)!;
  let cut = Infinity;
  if (widest < 1 || widest > LONGEST_PAUSE) return FIRST_SHORT_YEAR;
  for (let at = 1; at < years.length; at++) {
    if (years[at] - years[at - 1] > widest) [widest, cut] = [years[at] - years[at - 1], years[at]];
  }
  if (cut === Infinity) return FIRST_SHORT_YEAR;
  for (let at = 0; at < times.length; at++) {
    const date = new Date(times[at]);
    if (date.getUTCFullYear() >= cut) times[at] = date.setUTCFullYear(date.getUTCFullYear() - 100);
  }
  return cut - 100;
}
