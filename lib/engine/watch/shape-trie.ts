// The trie of an order-preserving Aho-Corasick automaton. A state is the shape of some pattern's first values.
import { neighbours } from '../pattern/automaton.js';

export const ROOT = 0;
export const NONE = -1;

/** A pattern's ranks, and for each position the earlier ones next below (or equal) and next above it. */
interface Shape {
  ranks: Int32Array;
  below: Int32Array;
  above: Int32Array;
}

function shapeOf(ranks: Int32Array): Shape {
  const chain = Uint32Array.from(ranks.keys()).sort((a, b) => ranks[a] - ranks[b] || a - b);
  return { ranks, ...neighbours(chain) };
}

/** What the next value must meet to go from a state to one of its children. Positions count from the state's first value. */
export interface Branch {
  /** It is above the value here, or equal to it if `equal`. NONE if it is the least so far. */
  below: number;
  /** It is below the value here. NONE if it is the greatest so far. */
  above: number;
  equal: boolean;
}

/** States are numbered breadth first. A state's children are consecutive, from the lowest next value to the highest. */
export class ShapeTrie {
  size = 1;
  readonly depth: Int32Array;
  /** A state's children end where the next state's begin. */
  readonly firstChild: Int32Array;
  /** The longest proper suffix of a state that is itself a state. */
  readonly failure: Int32Array;
  /** The patterns that end in a state, those of its suffixes included, are a list: `firstMatch`, then `nextMatch`. */
  readonly firstMatch: Int32Array;
  readonly nextMatch: Int32Array;
  readonly #shapes: readonly Shape[];
  /** For each state, a pattern that starts with it. */
  readonly #example: Int32Array;

  constructor(patterns: readonly Int32Array[]) {
    const most = patterns.reduce((sum, { length }) => sum + length, 1);
    this.#shapes = patterns.map(shapeOf);
    this.#example = new Int32Array(most);
    this.depth = new Int32Array(most);
    this.firstChild = new Int32Array(most + 1);
    this.failure = new Int32Array(most);
    this.firstMatch = new Int32Array(most).fill(NONE);
    this.nextMatch = new Int32Array(patterns.length);

    // For each state of one depth, the patterns that go on beyond it.
    let level = [[...patterns.keys()]];
    for (let state = ROOT; level.length > 0;) level = level.flatMap((group) => this.#addChildren(state++, group));
    this.firstChild[this.size] = this.size;
  }

  branchTo(child: number): Branch {
    const { ranks, below, above } = this.#shapes[this.#example[child]];
    const last = this.depth[child] - 1;
    return {
      below: below[last],
      above: above[last],
      equal: below[last] !== NONE && ranks[below[last]] === ranks[last],
    };
  }

  /** Values in the order of a state's shape, perhaps followed by more. */
  ranksOf(state: number): Int32Array {
    return this.#shapes[this.#example[state]].ranks;
  }

  #addChildren(state: number, group: number[]): number[][] {
    const position = this.depth[state];
    // Where a pattern's next value falls among those of the state: even on one of them, odd between two.
    const slotOf = (pattern: number): number => {
      const { ranks, below } = this.#shapes[pattern];
      const low = below[position];
      return low === NONE ? -Infinity : 2 * this.ranksOf(state)[low] + Number(ranks[low] < ranks[position]);
    };
    this.firstChild[state] = this.size;
    group.sort((a, b) => slotOf(a) - slotOf(b) || a - b);
    const children: number[][] = [];
    for (let first = 0, end = 1; first < group.length; first = end++) {
      while (end < group.length && slotOf(group[end]) === slotOf(group[first])) end++;
      children.push(this.#addChild(state, group.slice(first, end)));
    }
    return children;
  }

  /** Gives those of `group` that go on beyond the new state. */
  #addChild(parent: number, group: readonly number[]): number[] {
    const child = this.size++;
    const depth = this.depth[parent] + 1;
    this.depth[child] = depth;
    this.#example[child] = group[0];
    if (parent !== ROOT) this.failure[child] = this.#follow(this.failure[parent], this.ranksOf(child), depth - 1);
    this.firstMatch[child] = this.firstMatch[this.failure[child]];
    const longer: number[] = [];
    for (const pattern of group) {
      if (this.#shapes[pattern].ranks.length > depth) longer.push(pattern);
      else {
        this.nextMatch[pattern] = this.firstMatch[child];
        this.firstMatch[child] = pattern;
      }
    }
    return longer;
  }

  /** The state after values[at], given the state before it. It ends, since any value leads from the root to its child. */
  #follow(from: number, values: Int32Array, at: number): number {
    for (let state = from; ; state = this.failure[state]) {
      const origin = at - this.depth[state];
      for (let low = this.firstChild[state], high = this.firstChild[state + 1]; low < high;) {
        const child = (low + high) >>> 1;
        const { below, above, equal } = this.branchTo(child);
        const rise = below === NONE ? 1 : values[at] - values[origin + below];
        if (equal ? rise < 0 : rise <= 0) high = child;
        else if (equal ? rise > 0 : above !== NONE && values[at] >= values[origin + above]) low = child + 1;
        else return child;
      }
    }
  }
}
