// Compiles a trie to a graph of comparisons, which is all that a Watcher keeps of it.
import type { Ties } from '../../base/types.js';
import { NONE, ROOT, type ShapeTrie } from './shape-trie.js';

/**
 * A record has four words. A comparison holds how far back the value lies that the new one is compared with, then the
 * edges for less, equal and greater. A report holds the first pattern that has matched, then the record to go on with.
 * An edge is a record's place, with these flags in its two low bits.
 */
const RECORD_WORDS = 4;
/** The new value has found its state. An edge without this flag leads to another comparison of the same value. */
export const CONSUMES = 1;
/** The edge leads to a report. */
export const REPORTS = 2;
export const FLAGS = CONSUMES | REPORTS;
/** The record for a series' first value, and for the first after a gap. */
export const START = 0;

/** A child, as the range of next values that lead to it: between two ranks of its parent, or on one. */
interface Range {
  child: number;
  low: number;
  high: number;
  lowAt: number;
  highAt: number;
}

function rangesOf(trie: ShapeTrie, state: number): Range[] {
  const ranges: Range[] = [];
  for (let child = trie.firstChild[state]; child < trie.firstChild[state + 1]; child++) {
    const ranks = trie.ranksOf(state);
    const { below, above, equal } = trie.branchTo(child);
    const highAt = equal ? below : above;
    const [low, high] = [below === NONE ? -Infinity : ranks[below], highAt === NONE ? Infinity : ranks[highAt]];
    ranges.push({ child, low, high, lowAt: below, highAt });
  }
  return ranges;
}

/**
 * Each state becomes a binary search among its children, whose misses lead into the search of its failure state. States
 * lie breadth first, so the shallow ones, where a series spends nearly all its time, lie together in the cache.
 */
export function decisionTable(trie: ShapeTrie, ties: Ties): Int32Array {
  // A state takes at most two of its parent's comparisons, and a report.
  const table = new Int32Array(3 * RECORD_WORDS * trie.size);
  /** For each state, where its search begins; and the edge that leads to it. */
  const [searchOf, edgeTo] = [new Int32Array(trie.size), new Int32Array(trie.size)];
  let size = 0;
  const newRecord = (): number => (size += RECORD_WORDS) - RECORD_WORDS;

  /** For a value known to lie between the ranks `floor` and `ceiling`. An edge to a child is ~child for now. */
  function search(state: number, ranges: readonly Range[], floor: number, ceiling: number): number {
    if (ranges.length === 0) return searchOf[trie.failure[state]];
    const middle = ranges[ranges.length >> 1];
    if (middle.low === floor && middle.high === ceiling) return ~middle.child;
    const [pivot, pivotAt] = middle.low === floor ? [middle.high, middle.highAt] : [middle.low, middle.lowAt];
    const lower = ranges.filter(({ low }) => low < pivot);
    const level = ranges.filter(({ low, high }) => low === pivot && high === pivot);
    const higher = ranges.filter(({ high }) => high > pivot);
    const record = newRecord();
    table[record] = trie.depth[state] - pivotAt;
    table[record + 1] = search(state, lower, floor, pivot);
    table[record + 3] = search(state, higher, pivot, ceiling);
    table[record + 2] = ties === 'position' ? table[record + 3] : search(state, level, pivot, pivot);
    return record;
  }

  // A first value is compared with itself. With no pattern, it stays at the root.
  table.fill(trie.size > 1 ? ~trie.firstChild[ROOT] : START | CONSUMES, newRecord() + 1, RECORD_WORDS);
  for (let state = ROOT + 1; state < trie.size; state++) {
    searchOf[state] = search(state, rangesOf(trie, state), -Infinity, Infinity);
    edgeTo[state] = searchOf[state] | CONSUMES;
    if (trie.firstMatch[state] === NONE) continue;
    const report = newRecord();
    table[report] = trie.firstMatch[state];
    table[report + 1] = searchOf[state];
    edgeTo[state] = report | CONSUMES | REPORTS;
  }
  return table.subarray(0, size).map((word) => (word < 0 ? edgeTo[~word] : word));
}
