import type { Ties } from '../../base/types.js';
import { scoreOf } from '../nearest/spearman.js';
import type { Found, Matcher, Samples } from './matcher.js';

/** The centred ranks of a series' last values. As the window slides, each changes by two comparisons. */
class SlidingRanks {
  /** Oldest first. */
  readonly ranks: Int32Array;
  /** The sum of the squares of the ranks: 0 if the window is flat, or not yet full. */
  squares = 0;
  #filled = 0;

  constructor(length: number) {
    this.ranks = new Int32Array(length);
  }

  /** Moves on to the window that ends at samples[at]. */
  take(samples: Samples, at: number, ties: Ties): void {
    const { ranks } = this;
    const newest = samples[at];
    if (newest !== newest) {
      this.#filled = this.squares = 0;
      return;
    }
    const leaving = Number(this.#filled === ranks.length);
    const staying = this.#filled - leaving;
    const oldest = samples[at - this.#filled];
    // By position, a value is above an equal one before it and below an equal one after it.
    const tie = Number(ties === 'position');
    let [ownRank, squares] = [0, 0];
    for (let k = 0; k < staying; k++) {
      const value = samples[at - staying + k];
      const overNewest = +(value > newest) - (+(value < newest) | (tie & +(value <= newest)));
      const overOldest = (+(value > oldest) | (tie & +(value >= oldest))) - +(value < oldest);
      const rank = ranks[k + leaving] + overNewest - (overOldest & -leaving);
      ranks[k] = rank;
      ownRank -= overNewest;
      squares += rank * rank;
    }
    ranks[staying] = ownRank;
    this.#filled = staying + 1;
    this.squares = this.#filled === ranks.length ? squares + ownRank * ownRank : 0;
  }
}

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
