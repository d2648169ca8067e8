import { firstWhere } from '../../base/bisect.js';
import type { Series, SeriesInfo, TypedArray, ValueType } from '../../base/types.js';
import { allocate, copyInto, toTypedArray, typeOf } from '../../base/values.js';
import type { Context } from '../../base/work/meter.js';
import { AsyncRunner, listInSteps, PAUSE, type Steps } from '../../base/work/steps.js';
import type { RangeOf, Ranges, ValueSource } from '../../store/value-source.js';
import { sharedScheduler } from './nearest.js';

const EXCERPTS_PER_STEP = 1024;

interface Piece {
  series: SeriesInfo;
  start: number;
  values: TypedArray;
  times?: Float64Array;
}

/** Series in memory, end to end, in the pieces and types in which they were read. */
export class HeldValues implements ValueSource {
  length = 0;
  /** Float64 if the series differ in type. */
  type: ValueType = 'float64';
  readonly mayHaveGaps = true;
  readonly threads = sharedScheduler().threads;
  hasTimes = false;
  readonly series: { -readonly [Key in keyof SeriesInfo]: SeriesInfo[Key] }[] = [];
  /** The series as the library takes them. */
  readonly input: Series[] = [];
  private readonly pieces: Piece[] = [];
  private readonly byName = new Map<string, SeriesInfo>();

  constructor(readonly zone?: string) {}

  add({ name, values, times, continues }: Series): void {
    if (!continues) this.series.push({ name, start: this.length, length: 0, hasTimes: times !== undefined });
    const series = this.series[this.series.length - 1];
    this.byName.set(name, series);
    this.hasTimes ||= series.hasTimes;
    const typed = toTypedArray(values, 'the values');
    this.input.push({ name, values: typed, times, continues });
    if (typed.length === 0) return;
    this.type = this.length === 0 || typeOf(typed) === this.type ? typeOf(typed) : 'float64';
    this.pieces.push({ series, start: this.length, values: typed, times });
    series.length += typed.length;
    this.length += typed.length;
  }

  find(name: string): SeriesInfo | undefined {
    return this.byName.get(name);
  }

  seriesAt(position: number): SeriesInfo {
    return this.pieces[this.pieceAt(position)].series;
  }

  timeAt(series: SeriesInfo, offset: number): number {
    const { start, times } = this.pieces[this.pieceAt(series.start + offset)];
    return times![series.start + offset - start];
  }

  run<Result>(steps: Steps<Result>, context?: Context): Promise<Result> {
    return new AsyncRunner(sharedScheduler(), context).run(steps);
  }

  /** Each keeps the type of its own series. */
  excerpts(count: number, rangeOf: RangeOf): Steps<TypedArray[]> {
    return listInSteps(count, EXCERPTS_PER_STEP, (index) => {
      const parts = this.between(...rangeOf(index));
      return parts.length <= 1 ? (parts[0] ?? new Float64Array()) : joined(typeOf(parts[0]), parts);
    });
  }

  *gather(ranges: Ranges): Steps<TypedArray> {
    const parts: TypedArray[] = [];
    for (let at = 0; at < ranges.length; at += 2) parts.push(...this.between(ranges[at], ranges[at + 1]));
    yield PAUSE;
    return joined(this.type, parts);
  }

  private pieceAt(position: number): number {
    return firstWhere(this.pieces.length, (index) => this.pieces[index].start > position) - 1;
  }

  private between(start: number, end: number): TypedArray[] {
    if (start >= end) return [];
    const pieces = this.pieces.slice(this.pieceAt(start), this.pieceAt(end - 1) + 1);
    return pieces.map((piece) => piece.values.subarray(Math.max(0, start - piece.start), end - piece.start));
  }
}

function joined(type: ValueType, parts: readonly TypedArray[]): TypedArray {
  const whole = allocate(
    type,
    parts.reduce((sum, { length }) => sum + length, 0),
  );
  let at = 0;
  for (const part of parts) {
    copyInto(whole, at, part);
    at += part.length;
  }
  return whole;
}
