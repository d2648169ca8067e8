import type { Ties } from '../../base/types.js';
import { CONSUMES, decisionTable, FLAGS, REPORTS, START } from './decision-table.js';
import type { Found, Matcher, Samples } from './matcher.js';
import { NONE, ShapeTrie } from './shape-trie.js';

/** The sorted lists of all states together can be quadratic in the number of patterns, so only this much is kept. */
const MOST_LISTED = 1 << 20;

/** Runs one automaton for all patterns. A series' state is its place in the decision table. */
export class ExactMatcher implements Matcher<number> {
  readonly #table: Int32Array;
  readonly #nextMatch: Int32Array;
  /** By a list's first pattern, the list in order. */
  readonly #sortedLists = new Map<number, readonly number[]>();
  #listed = 0;

  constructor(patterns: readonly Int32Array[], ties: Ties) {
    const trie = new ShapeTrie(patterns);
    this.#table = decisionTable(trie, ties);
    this.#nextMatch = trie.nextMatch;
  }

  start(): number {
    return START;
  }

  advance(state: number, samples: Samples, from: number, to: number, found?: Found): number {
    const table = this.#table;
    // Imports are read from an object at each use, which shows in a loop this short.
    const [consumes, reports, place] = [CONSUMES | 0, REPORTS | 0, ~FLAGS];
    let record = state;
    for (let at = from; at < to;) {
      const value = samples[at];
      if (value !== value) {
        record = START;
        at++;
        continue;
      }
      // No comparison can be predicted, so its outcome picks an edge and is never branched on.
      const earlier = samples[at - table[record]];
      const edge = table[record + 1 + +(value >= earlier) + +(value > earlier)];
      record = edge & place;
      if ((edge & reports) !== 0) {
        if (found) this.#report(table[record], at, found);
        record = table[record + 1];
      }
      at += edge & consumes;
    }
    return record;
  }

  #report(first: number, last: number, found: Found): void {
    if (this.#nextMatch[first] === NONE) return found(first, last, 1);
    for (const pattern of this.#sortedLists.get(first) ?? this.#sortList(first)) found(pattern, last, 1);
  }

  #sortList(first: number): readonly number[] {
    const patterns: number[] = [];
    for (let pattern = first; pattern !== NONE; pattern = this.#nextMatch[pattern]) patterns.push(pattern);
    patterns.sort((a, b) => a - b);
    if ((this.#listed += patterns.length) <= MOST_LISTED) this.#sortedLists.set(first, patterns);
    return patterns;
  }
}
