// Where new rows meet the rows that a series already has, by their times alone.
import { firstWhere } from '../../base/bisect.js';
import { PAUSE, type Steps } from '../../base/work/steps.js';
import type { Contents } from '../contents.js';
import type { Listed } from '../series-table.js';
import type { Revision } from './revision.js';

const TIMES_AT_ONCE = 1024;
const LONGEST_MEETING = 1 << 14;

/** The new rows at [newFrom, newTo) have the times of the old rows at [from, to), or belong at `from` if there are none. */
export interface Meeting {
  revision: Revision;
  from: number;
  to: number;
  newFrom: number;
  newTo: number;
  /** Each time has one old row and one new. Otherwise the rows all have one time. */
  isPaired: boolean;
}

/** As `firstWhere`, but it looks back little further than the answer: an overlap is mostly short, and old times are packed. */
function firstFromEnd(length: number, test: (offset: number) => boolean): number {
  let back = 1;
  while (back < length && test(length - back)) back *= 2;
  const from = Math.max(0, length - back);
  return from + firstWhere(length - from, (i) => test(from + i));
}

/** Moves forward through a series' times. */
class TimeCursor {
  offset = 0;
  readonly #held = new Float64Array(TIMES_AT_ONCE);
  #heldFrom = 0;
  #heldTo = 0;
  #series!: Listed;

  constructor(private readonly contents: Contents) {}

  start(series: Listed): void {
    this.#series = series;
    this.offset = this.#heldFrom = this.#heldTo = 0;
  }

  /** To the first offset from here on whose time is later than `time`, or with `orAt` no earlier. */
  seek(time: number, orAt: boolean): number {
    const passes = (held: number): boolean => held > time || (orAt && held === time);
    while (this.offset < this.#heldTo && !passes(this.#held[this.offset - this.#heldFrom])) this.offset++;
    const { contents, offset } = this;
    const series = this.#series;
    if (offset < this.#heldTo || offset === series.length) return offset;
    const found = offset + firstFromEnd(series.length - offset, (at) => passes(contents.timeAt(series, offset + at)));
    [this.offset, this.#heldFrom, this.#heldTo] = [found, found, Math.min(series.length, found + TIMES_AT_ONCE)];
    contents.readTimes(series, found, this.#heldTo, this.#held, 0);
    return found;
  }
}

export class Meetings {
  readonly list: Meeting[] = [];
  readonly #cursor: TimeCursor;

  constructor(contents: Contents) {
    this.#cursor = new TimeCursor(contents);
  }

  /** Adds those of a revision's first `count` rows. */
  *find(revision: Revision, count: number): Steps {
    const times = revision.times!;
    this.#cursor.start(revision.old!);
    let last: Meeting | undefined;
    for (let newFrom = 0, newTo = 0, seen = 0; newFrom < count; newFrom = newTo) {
      while (times[newTo] === times[newFrom]) newTo++;
      const from = this.#cursor.seek(times[newFrom], true);
      const to = this.#cursor.seek(times[newFrom], false);
      const isPaired = to - from === 1 && newTo - newFrom === 1;
      if (isPaired && last?.isPaired && last.to === from && to - last.from <= LONGEST_MEETING)
        [last.to, last.newTo] = [to, newTo];
      else this.list.push((last = { revision, from, to, newFrom, newTo, isPaired }));
      if (++seen % TIMES_AT_ONCE === 0) yield PAUSE;
    }
  }
}
