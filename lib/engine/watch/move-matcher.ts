import { centreWindow, pearsonScore } from '../nearest/pearson.js';
import type { Found, Matcher, Samples } from './matcher.js';

/** Scores every window by Pearson's correlation. Its state is how many values a series has had. */
export class MoveMatcher implements Matcher<number> {
  /** One for each length, shared by the patterns that have it. */
  readonly #windows: readonly { centred: Float64Array; root: number }[];
  readonly #windowOf: readonly number[];

  constructor(
    private readonly patterns: readonly Float64Array[],
    private readonly minScore: number,
  ) {
    const lengths = [...new Set(patterns.map(({ length }) => length))];
    this.#windows = lengths.map((length) => ({ centred: new Float64Array(length), root: NaN }));
    this.#windowOf = patterns.map(({ length }) => lengths.indexOf(length));
  }

  start(): number {
    return 0;
  }

  advance(seen: number, samples: Samples, from: number, to: number, found?: Found): number {
    for (let at = from; found && at < to; at++) {
      for (const window of this.#windows) {
        const { length } = window.centred;
        window.root = seen + at - from + 1 < length ? NaN : centreWindow(samples, at + 1 - length, window.centred);
      }
      for (let pattern = 0; pattern < this.patterns.length; pattern++) {
        const { centred, root } = this.#windows[this.#windowOf[pattern]];
        const score = Number.isNaN(root) ? NaN : pearsonScore(centred, root, this.patterns[pattern]);
        if (score >= this.minScore) found(pattern, at, score);
      }
    }
    return seen + to - from;
  }
}
