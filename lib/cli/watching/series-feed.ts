import { isMark, isSilence } from '../../base/time/silence.js';
import type { WatchMatch } from '../../engine/watch/types.js';
import type { LiveRow } from '../../input/live/row-reader.js';
import { quote } from '../../input/report.js';
import type { InputFile } from '../../input/source.js';
import { engineOf, type OrderIndex } from '../../order-index.js';
import { formatTime } from '../../output/format-times.js';
import type { Watcher } from '../../watcher.js';
import { requireSeries } from '../sources/series-hints.js';

interface Progress {
  name: string;
  /** The last time that the index has for the series: −Infinity if it has no value of it, NaN if it has no times. */
  indexed: number;
  /** The `order` of its last row. */
  latest: number;
  /** The time of the last value that the watcher has of it, or NaN. */
  lastTime: number;
  /** Whether that value is itself the gap for a silence. */
  isMarked?: boolean;
}

/** Gives each row to its series in a watcher, and those that come out of turn to `onLateRow`. */
export class SeriesFeed {
  readonly #progress = new Map<string, Progress>();
  /** The series of rows that name none. */
  #soleName: string | undefined;
  #resumed = false;

  constructor(
    private readonly watcher: Watcher,
    private readonly flags: { series?: string; skipExisting?: boolean },
    private readonly onLateRow: (error: Error) => void,
  ) {
    this.#soleName = flags.series;
  }

  async resume(index: OrderIndex): Promise<void> {
    if (this.#soleName !== undefined) requireSeries(engineOf(index).values, this.#soleName);
    else if (index.series.length === 1) this.#soleName = index.series[0].name;
    await this.watcher.resume(index);
    for (const { name, start, length } of index.series) {
      const indexed = length > 0 ? (index.resolve(start + length - 1).time ?? NaN) : -Infinity;
      this.#progress.set(name, { name, indexed, latest: -Infinity, lastTime: length > 0 ? indexed : NaN });
    }
    this.#resumed = true;
  }

  /** A silence longer than `maxGap` becomes a gap that takes an offset, as it does in an index. */
  push(row: LiveRow, file: InputFile, maxGap: number | undefined): WatchMatch[] {
    const { value, time, order, line } = row;
    const { report } = file;
    const name = row.series ?? (this.#soleName ??= this.#nameAfter(file, line));
    const progress = this.#progress.get(name) ?? this.#begin(name, file, line);
    if (order !== undefined && order < progress.latest) {
      const advice = 'Send rows oldest first, pass --by if they are of several series, or pass --time none.';
      this.onLateRow(
        report.error('ORDER', `this row of ${quote(name)} is earlier than the one before it. ${advice}`, line),
      );
      return [];
    }
    progress.latest = order ?? progress.latest;
    if (this.flags.skipExisting && (time === undefined || Number.isNaN(progress.indexed))) {
      throw report.error('TIME', `--skip-existing needs times for ${quote(name)}, here and in the index.`, line);
    }
    if (time !== undefined && time <= progress.indexed) {
      if (this.flags.skipExisting) return [];
      const cause = `the index has ${quote(name)} up to ${formatTime(progress.indexed, file.options.zone)}, and this row is no later.`;
      this.onLateRow(report.error('ORDER', `${cause} Pass --skip-existing to pass over such rows.`, line));
      return [];
    }
    if (maxGap !== undefined) {
      if (time === undefined) report.noticeOnce('--max-gap does nothing for rows that have no times.', line);
      else if (!progress.isMarked && isSilence(progress.lastTime, time, maxGap))
        this.watcher.push(progress.name, [NaN], [progress.lastTime + maxGap]);
      progress.isMarked = isMark(value, time ?? NaN, progress.lastTime, maxGap);
    }
    progress.lastTime = time ?? NaN;
    const values = typeof value === 'number' ? [value] : (value < 0 ? BigInt64Array : BigUint64Array).of(value);
    return this.watcher.push(progress.name, values, time === undefined ? undefined : [time]);
  }

  #nameAfter({ name, ending, report }: InputFile, line: number): string {
    const stem = ending ? name.slice(0, -ending.length - 1) : name;
    if (!this.#resumed || this.#progress.has(stem)) return stem;
    throw report.error('COLUMN', 'the rows name no series, and the index has several. Pass --series or --by.', line);
  }

  #begin(name: string, { report }: InputFile, line: number): Progress {
    if (this.#resumed) report.notice(`the index has no series ${quote(name)}, so it starts at offset 0.`, line);
    // A copy, since a cell is a slice that would keep the whole chunk of input in memory.
    const progress = { name: structuredClone(name), indexed: -Infinity, latest: -Infinity, lastTime: NaN };
    this.#progress.set(progress.name, progress);
    return progress;
  }
}
