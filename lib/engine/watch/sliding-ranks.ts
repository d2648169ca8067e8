import type { Ties } from '../../base/types.js';
import type { Samples } from './matcher.js';

/** The centred ranks of a series' last values. As the window slides, each changes by two comparisons. */
export class SlidingRanks {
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
