/** Doubles, where NaN is a gap. Once a series has had an integer that no double holds, a list that also holds BigInts. */
export type Samples = Float64Array | (number | bigint)[];

/** Takes a match whose last value is at `last` among the samples. */
export type Found = (pattern: number, last: number, score: number) => void;

/** Finds a set of patterns in any number of series. All that it knows of one series is in a `State`. */
export interface Matcher<State> {
  start(): State;
  /**
   * Takes samples[from, to), which follow at least the longest pattern's length of earlier samples, or all that there
   * were. Matches come by their last value, then by pattern. Without `found`, it only brings the state up to date.
   */
  advance(state: State, samples: Samples, from: number, to: number, found?: Found): State;
}
