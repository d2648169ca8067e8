import { scoreOf } from '../nearest/spearman.js';
import type { Ties } from '../../base/types.js';
import type { Found, Matcher, Samples } from './matcher.js';
import { SlidingRanks } from './sliding-ranks.js';

interface ScoredPattern {
  ranks: Int32Array;
  squares: number;
  /** Which of a series' windows has its length. */
  window: number;
}

/** Scores every window against every pattern. Patterns of one length share the ranks of a series' last values. */
export class NearMatcher implements Matcher<SlidingRanks[]> {
  readonly #patterns: readonly ScoredPattern[];
  readonly #lengths: readonly number[];
  readonly #ties: Ties;
  readonly #minScore: number;

  constructor(patterns: readonly Int32Array[], ties: Ties, minScore: number) {
    this.#lengths = [...new Set(patterns.map(({ length }) => length))];
    this.#patterns = patterns.map((ranks) => ({
      ranks,
      squares: sumOfProducts(ranks, ranks),
      window: this.#lengths.indexOf(ranks.length),
    }));
    this.#ties = ties;
    this.#minScore = minScore;
  }

  start(): SlidingRanks[] {
    return this.#lengths.map((length) => new SlidingRanks(length));
  }

  advance(windows: SlidingRanks[], samples: Samples, from: number, to: number, found?: Found): SlidingRanks[] {
    for (let at = from; at < to; at++) {
      for (const window of windows) window.take(samples, at, this.#ties);
      for (let pattern = 0; found && pattern < this.#patterns.length; pattern++) {
        const own = this.#patterns[pattern];
        const { ranks, squares } = windows[own.window];
        if (squares === 0) continue;
        const score = scoreOf(sumOfProducts(own.ranks, ranks), squares, own.squares);
        if (score >= this.#minScore) found(pattern, at, score);
      }
    }
    return windows;
  }
}

function sumOfProducts(first: Int32Array, second: Int32Array): number {
  let sum = 0;
  for (let k = 0; k < first.length; k++) sum += first[k] * second[k];
  return sum;
}
