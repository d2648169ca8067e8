import type { TypedArray } from '../../base/types.js';
import { allocate } from '../../base/values.js';
import { eachInSteps, type Steps } from '../../base/work/steps.js';
import { forEachExcerpt } from '../../store/excerpts.js';
import type { ValueSource } from '../../store/value-source.js';
import { isWholeAndWide, type LeastRange, spansEnough } from '../scope/least-range.js';

/** Shorter windows are simply read whole. A longer one holds several blocks. */
const SHORTEST_IN_BLOCKS = 256;
const SMALLEST_BLOCK = 64;
const HEAD_LENGTH = 32;
const WINDOWS_PER_STEP = 256;

const [UNREAD, WANTED, WHOLE, GAPPED] = [0, 1, 2, 3];

/** The least and the greatest value of each of some stretches, and whether it has a gap. */
class Extremes {
  readonly states: Uint8Array;
  readonly lows: TypedArray;
  readonly highs: TypedArray;

  constructor(
    private readonly source: ValueSource,
    count: number,
  ) {
    this.states = new Uint8Array(count);
    this.lows = allocate(source.type, count);
    this.highs = allocate(source.type, count);
  }

  /** Reads the stretches with these numbers. None may be empty. */
  read(numbers: ArrayLike<number>, rangeOf: (number: number) => [number, number]): Steps {
    return forEachExcerpt(
      this.source,
      numbers.length,
      (i) => rangeOf(numbers[i]),
      (i, values, at, length) => {
        let [low, high, state] = [values[at], values[at], WHOLE];
        for (let next = at; next < at + length; next++) {
          const value = values[next];
          if (value !== value) state = GAPPED;
          if (value < low) low = value;
          if (value > high) high = value;
        }
        this.states[numbers[i]] = state;
        this.lows[numbers[i]] = low;
        this.highs[numbers[i]] = high;
      },
    );
  }
}

/**
 * Tells which windows have no gap and the least range, without reading each long one whole. Most pass by their first
 * values. The rest are put together from their two ends and from blocks, each of which is read once for all windows.
 */
export class WindowSieve {
  readonly #blockSize: number;
  #blocks: Extremes | undefined;

  constructor(
    private readonly source: ValueSource,
    private readonly least: LeastRange,
    private readonly length: number,
  ) {
    this.#blockSize = Math.max(SMALLEST_BLOCK, Math.floor(Math.sqrt(length)));
  }

  /** The starts of the windows that pass, in the order given. */
  *sift(starts: readonly number[]): Steps<number[]> {
    const { source, least, length } = this;
    const passed = new Set<number>();
    if (length < SHORTEST_IN_BLOCKS) {
      yield* this.#tryHeads(starts, length, least, passed);
    } else {
      // More values never narrow a range, nor a relative one of up to 1. Asking for double leaves room for rounding.
      const ample = { minRange: least.minRange, minRelativeRange: 2 * least.minRelativeRange };
      if (!source.mayHaveGaps && ample.minRelativeRange <= 1) yield* this.#tryHeads(starts, HEAD_LENGTH, ample, passed);
      const open = starts.filter((start) => !passed.has(start)).sort((a, b) => a - b);
      if (open.length > 0) yield* this.#tryInBlocks(open, passed);
    }
    return starts.filter((start) => passed.has(start));
  }

  #tryHeads(starts: readonly number[], length: number, least: LeastRange, passed: Set<number>): Steps {
    return forEachExcerpt(
      this.source,
      starts.length,
      (i) => [starts[i], starts[i] + length],
      (i, values, at) => {
        if (isWholeAndWide(least, values, at, length)) passed.add(starts[i]);
      },
    );
  }

  /** The blocks [first, end) that lie in a window and leave at least one value at each of its ends. */
  #blocksIn(start: number): [first: number, end: number] {
    return [Math.floor(start / this.#blockSize) + 1, Math.floor((start + this.length - 1) / this.#blockSize)];
  }

  *#readBlocks(starts: readonly number[]): Steps<Extremes> {
    const size = this.#blockSize;
    const blocks = (this.#blocks ??= new Extremes(this.source, Math.ceil(this.source.length / size)));
    const wanted: number[] = [];
    yield* eachInSteps(starts.length, WINDOWS_PER_STEP, (i) => {
      for (let [block, end] = this.#blocksIn(starts[i]); block < end; block++) {
        if (blocks.states[block] !== UNREAD) continue;
        blocks.states[block] = WANTED;
        wanted.push(block);
      }
    });
    yield* blocks.read(wanted, (block) => [block * size, (block + 1) * size]);
    return blocks;
  }

  *#tryInBlocks(starts: readonly number[], passed: Set<number>): Steps {
    const blocks = yield* this.#readBlocks(starts);
    const whole: number[] = [];
    yield* eachInSteps(starts.length, WINDOWS_PER_STEP, (i) => {
      if (!blocks.states.subarray(...this.#blocksIn(starts[i])).includes(GAPPED)) whole.push(starts[i]);
    });
    const numbers = whole.map((_, i) => i);
    const [heads, tails] = [new Extremes(this.source, whole.length), new Extremes(this.source, whole.length)];
    yield* heads.read(numbers, (i) => [whole[i], this.#blocksIn(whole[i])[0] * this.#blockSize]);
    yield* tails.read(numbers, (i) => [this.#blocksIn(whole[i])[1] * this.#blockSize, whole[i] + this.length]);
    yield* eachInSteps(whole.length, WINDOWS_PER_STEP, (i) => {
      if (heads.states[i] === GAPPED || tails.states[i] === GAPPED) return;
      let low = heads.lows[i] < tails.lows[i] ? heads.lows[i] : tails.lows[i];
      let high = heads.highs[i] > tails.highs[i] ? heads.highs[i] : tails.highs[i];
      const [first, end] = this.#blocksIn(whole[i]);
      for (let block = first; block < end; block++) {
        if (blocks.lows[block] < low) low = blocks.lows[block];
        if (blocks.highs[block] > high) high = blocks.highs[block];
      }
      if (spansEnough(this.least, low, high)) passed.add(whole[i]);
    });
  }
}
