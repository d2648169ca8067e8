import { scan } from '../../index.js';
import type { Pattern, Place, SearchOptions, Series, SeriesInfo, TypedArray } from '../../index.js';
import { readSeries, type ReadOptions } from '../../input/index.js';
import { formatCount } from '../text/format-numbers.js';
import { withProgress } from '../terminal/progress.js';
import type { Searchable } from './searchable.js';

/** Long enough that few files come in pieces, short enough for one array of any type. */
const PIECE_LENGTH = 1 << 26;
/** Window starts in one call of `scan`, which bounds the matches held at once. */
const STRETCH_LENGTH = 1 << 22;

interface Piece {
  series: SeriesInfo;
  start: number;
  values: TypedArray;
  times?: Float64Array;
}

/** The first of `0..count` for which `test` holds, given that it holds for all later ones too. */
function firstWhere(count: number, test: (index: number) => boolean): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (test(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Series in memory that answer as an index would, by scanning. */
export class HeldInput implements Searchable {
  length = 0;
  readonly series: { -readonly [Key in keyof SeriesInfo]: SeriesInfo[Key] }[] = [];
  private readonly pieces: Piece[] = [];

  constructor(private readonly stretchLength = STRETCH_LENGTH) {}

  static read(paths: readonly string[], options: ReadOptions): Promise<HeldInput> {
    return withProgress('Reading', async (progress) => {
      const input = new HeldInput();
      const settings = { ...options, pieceLength: PIECE_LENGTH, onNotice: progress.notice };
      for await (const series of readSeries(paths, settings)) {
        input.add(series);
        progress.status = `Reading: ${formatCount(input.length)} values`;
      }
      return input;
    });
  }

  add({ name, values, times, continues }: Series): void {
    if (!continues) this.series.push({ name, start: this.length, length: 0, hasTimes: times !== undefined });
    const series = this.series[this.series.length - 1];
    const typed = ArrayBuffer.isView(values) ? values : Float64Array.from(values, (value) => value ?? NaN);
    if (typed.length > 0) this.pieces.push({ series, start: this.length, values: typed, times });
    series.length += typed.length;
    this.length += typed.length;
  }

  findSeries(name: string): SeriesInfo | undefined {
    return this.series.find((series) => series.name === name);
  }

  positionAt(name: string, time: number): number | undefined {
    const { start = 0, length = 0 } = this.findSeries(name) ?? {};
    const offset = firstWhere(length, (each) => (this.resolve(start + each).time ?? NaN) >= time);
    return offset < length ? start + offset : undefined;
  }

  resolve(position: number): Place {
    const { series, start, times } = this.pieces[this.pieceAt(position)];
    return { series: series.name, offset: position - series.start, ...(times && { time: times[position - start] }) };
  }

  /** The range must lie within one series: others may hold another type. */
  extract(start = 0, end = this.length): Promise<TypedArray> {
    const parts = this.between(start, end).map(({ values }) => values);
    if (parts.length <= 1) return Promise.resolve(parts[0] ?? new Float64Array());
    const bytes = parts.map((part) => new Uint8Array(part.buffer, part.byteOffset, part.byteLength));
    const SameType = parts[0].constructor as new (buffer: ArrayBuffer) => TypedArray;
    return Promise.resolve(new SameType(new Uint8Array(Buffer.concat(bytes)).buffer));
  }

  async *stream(pattern: Pattern, { limit, overlap, ties }: SearchOptions = {}): AsyncGenerator<Float64Array> {
    let left = limit ?? Infinity;
    for (let start = 0; start < this.length && left > 0;) {
      const stretch = this.between(start, start + this.stretchLength + pattern.length - 1);
      const found = await scan(stretch, pattern, { overlap, ties, limit: limit === undefined ? undefined : left });
      const positions = found.map((position) => start + position);
      start += this.stretchLength;
      if (positions.length === 0) continue;
      if (overlap === false) start = Math.max(start, positions[positions.length - 1] + pattern.length);
      left -= positions.length;
      yield positions;
    }
  }

  async searchMany(patterns: readonly Pattern[], options?: SearchOptions): Promise<Float64Array[]> {
    const whole = this.between(0, this.length);
    const results: Float64Array[] = [];
    for (const pattern of patterns) results.push(await scan(whole, pattern, options));
    return results;
  }

  async countMany(patterns: readonly Pattern[], options?: SearchOptions): Promise<number[]> {
    const counts = patterns.map(() => 0);
    for (const [index, pattern] of patterns.entries()) {
      for await (const positions of this.stream(pattern, options)) counts[index] += positions.length;
    }
    return counts;
  }

  private pieceAt(position: number): number {
    return firstWhere(this.pieces.length, (index) => this.pieces[index].start > position) - 1;
  }

  private between(start: number, end: number): (Series & { values: TypedArray })[] {
    const pieces = this.pieces.slice(Math.max(0, this.pieceAt(start)), this.pieceAt(end - 1) + 1);
    return pieces.map((piece, index) => ({
      name: piece.series.name,
      values: piece.values.subarray(Math.max(0, start - piece.start), end - piece.start),
      continues: piece.series === pieces[index - 1]?.series,
    }));
  }
}
