import { nearest, scan } from '../index.js';
import type {
  NearestMatch,
  NearestOptions,
  OutlookOptions,
  OutlookStep,
  Pattern,
  SampleOptions,
  SearchOptions,
  SeriesInfo,
  WindowsOptions,
} from '../index.js';
import { readSeries, type ReadOptions } from '../input/index.js';
import { outlookOf } from '../outlook/outlook.js';
import { sampleOf } from '../outlook/sample.js';
import { windowsOf } from '../outlook/windows.js';
import { AsyncRunner, type Work } from '../work/steps.js';
import { formatCount } from '../output/format-numbers.js';
import { withProgress } from '../cli/terminal/progress.js';
import { HeldValues } from './held-values.js';
import type { Searchable } from '../cli/sources/searchable.js';

/** Long enough that few files come in pieces, short enough for one array of any type. */
const PIECE_LENGTH = 1 << 26;
/** Window starts in one call of `scan`, which bounds the matches held at once. */
const STRETCH_LENGTH = 1 << 22;

function run<Result>({ steps, signal }: Work<Result>): Promise<Result> {
  return new AsyncRunner(undefined, signal).run(steps);
}

/** Series in memory that answer as an index would, by scanning. */
export class HeldInput extends HeldValues implements Searchable {
  constructor(private readonly stretchLength = STRETCH_LENGTH) {
    super();
  }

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

  findSeries(name: string): SeriesInfo | undefined {
    return this.find(name);
  }

  async *stream(pattern: Pattern, options: SearchOptions = {}): AsyncGenerator<Float64Array> {
    const last = Math.min(options.end ?? this.length, this.length);
    let limit = options.limit ?? Infinity;
    for (let start = options.start ?? 0; start < last && limit > 0;) {
      const end = Math.min(last, start + this.stretchLength + pattern.length - 1);
      const positions = await scan(this.input, pattern, { ...options, start, end, limit });
      start += this.stretchLength;
      if (positions.length === 0) continue;
      if (options.overlap === false) start = Math.max(start, positions[positions.length - 1] + pattern.length);
      limit -= positions.length;
      yield positions;
    }
  }

  async searchMany(patterns: readonly Pattern[], options?: SearchOptions): Promise<Float64Array[]> {
    const results: Float64Array[] = [];
    for (const pattern of patterns) results.push(await scan(this.input, pattern, options));
    return results;
  }

  async countMany(patterns: readonly Pattern[], options?: SearchOptions): Promise<number[]> {
    const counts = patterns.map(() => 0);
    for (const [index, pattern] of patterns.entries()) {
      for await (const positions of this.stream(pattern, options)) counts[index] += positions.length;
    }
    return counts;
  }

  async nearestMany(patterns: readonly Pattern[], options?: NearestOptions): Promise<NearestMatch[][]> {
    const results: NearestMatch[][] = [];
    for (const pattern of patterns) results.push(await nearest(this.input, pattern, options));
    return results;
  }

  windows(positions: ArrayLike<number>, options: WindowsOptions): Promise<Float64Array[]> {
    return run(windowsOf(this, positions, options));
  }

  outlook(positions: ArrayLike<number>, options: OutlookOptions): Promise<OutlookStep[]> {
    return run(outlookOf(this, positions, options));
  }

  sample(options: SampleOptions): Promise<Float64Array> {
    return run(sampleOf(this, options));
  }
}
