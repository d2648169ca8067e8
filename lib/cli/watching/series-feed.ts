import { CONTEXT, mayHoldOutage, outageLimit, RECENT_ROWS } from '../../base/time/outage.js';
import { isMark, isSilence, type MaxGap } from '../../base/time/silence.js';
import type { WatchMatch } from '../../engine/watch/types.js';
import type { LiveRow } from '../../input/live/row-reader.js';
import { OUTAGE_RULE } from '../../input/notices.js';
import { quote } from '../../input/report.js';
import { dateOfMidnight, isDateIn } from '../../input/series/midnights.js';
import { Quantities } from '../../input/series/quantities.js';
import type { InputFile } from '../../input/source.js';
import { engineOf, type OrderIndex } from '../../order-index.js';
import { formatTime } from '../../output/format-times.js';
import type { Watcher } from '../../watcher.js';
import { requireSeries } from '../sources/series-hints.js';

/** The times that are kept for all series together, but for a few each. */
const MOST_RECENT_TIMES = 1 << 21;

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
  /** Its last times, which show its usual step and its closures. */
  recent: number[];
  unit?: string | undefined;
}

/** Gives each row to its series in a watcher, and those that come out of turn to `onLateRow`. */
export class SeriesFeed {
  readonly #progress = new Map<string, Progress>();
  /** The series of rows that name none. */
  #soleName: string | undefined;
  #resumed = false;
  #quantities = new Quantities();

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
      const times = new Float64Array(Number.isNaN(indexed) ? 0 : Math.min(length, this.#share(index.series.length)));
      engineOf(index).values.readTimes(start + length - times.length, start + length, times, 0);
      this.#progress.set(name, {
        name,
        indexed,
        latest: -Infinity,
        lastTime: length > 0 ? indexed : NaN,
        recent: [...times],
      });
    }
    this.#resumed = true;
    this.#quantities = new Quantities(index.info.reading);
  }

  /** A stamp at a local midnight is a date if the index's series has dates. */
  settleMidnight(row: LiveRow, { options: { zone }, name, ending }: InputFile): void {
    if (row.midnightOffset === undefined) return;
    const stem = ending ? name.slice(0, -ending.length - 1) : name;
    const { indexed = NaN, recent = [] } = this.#progress.get(this.#named(row) ?? this.#soleName ?? stem) ?? {};
    if (Number.isFinite(indexed) && recent.slice(-2).every((time) => isDateIn(time, zone)))
      row.time = row.order = dateOfMidnight(row.time!, row.midnightOffset, zone);
  }

  /** A silence longer than `maxGap` becomes a gap that takes an offset, as it does in an index. */
  push(row: LiveRow, file: InputFile, maxGap: MaxGap): WatchMatch[] {
    const { value, time, order, line } = row;
    const { report } = file;
    const name = this.#named(row) ?? (this.#soleName ??= this.#nameAfter(file, line));
    const progress = this.#progress.get(name) ?? this.#begin(name, file, line);
    if (row.unit !== undefined && row.unit !== progress.unit) {
      if (progress.unit !== undefined) {
        this.onLateRow(
          report.error(
            'VALUE',
            `this row of ${quote(name)} is in ${quote(row.unit)}, and earlier ones in ${quote(progress.unit)}.`,
            line,
          ),
        );
        return [];
      }
      if (progress.indexed !== -Infinity) this.#quantities.check(name, { unit: row.unit }, false, report);
      progress.unit = structuredClone(row.unit);
    }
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
    if (time === undefined) {
      if (maxGap !== 'auto' && maxGap < Infinity)
        report.noticeOnce('--max-gap does nothing for rows that have no times.', line);
    } else {
      const limit = maxGap === 'auto' ? this.#outageLimit(progress, time) : maxGap;
      if (!progress.isMarked && isSilence(progress.lastTime, time, limit)) {
        if (maxGap === 'auto')
          report.noticeOnce(`this row follows a silence far longer than the usual step. ${OUTAGE_RULE}`, line);
        this.watcher.push(progress.name, [NaN], [progress.lastTime + limit]);
      }
      progress.isMarked = isMark(value, time, progress.lastTime, limit);
    }
    progress.lastTime = time ?? NaN;
    const values = typeof value === 'number' ? [value] : (value < 0 ? BigInt64Array : BigUint64Array).of(value);
    return this.watcher.push(progress.name, values, time === undefined ? undefined : [time]);
  }

  /** An index of one series is named after its file, whatever station or ticker its rows name. */
  #named({ series }: LiveRow): string | undefined {
    if (series === undefined || this.#soleName === undefined || this.#progress.has(series)) return series;
    return this.#quantities.all.some(({ label }) => label === series) ? this.#soleName : series;
  }

  #share(seriesCount = this.#progress.size): number {
    return Math.min(CONTEXT.most, Math.max(RECENT_ROWS, Math.floor(MOST_RECENT_TIMES / seriesCount)));
  }

  /** The longest silence before `time` that is no outage. */
  #outageLimit({ recent }: Progress, time: number): number {
    if (recent.push(time) > 2 * this.#share()) recent.splice(0, recent.length - this.#share());
    const last = recent.length - 1;
    // Most rows come no slower than the last few did.
    if (![1, 2, 3].some((back) => time - recent[last - 1] > 3 * (recent[last - back] - recent[last - back - 1])))
      return Infinity;
    const few = Float64Array.from(recent.slice(-RECENT_ROWS));
    return mayHoldOutage(few, few.length - 1) ? outageLimit(Float64Array.from(recent)) : Infinity;
  }

  #nameAfter({ name, ending, report }: InputFile, line: number): string {
    const stem = ending ? name.slice(0, -ending.length - 1) : name;
    if (!this.#resumed || this.#progress.has(stem)) return stem;
    throw report.error('COLUMN', 'the rows name no series, and the index has several. Pass --series or --by.', line);
  }

  #begin(name: string, { report }: InputFile, line: number): Progress {
    if (this.#resumed) report.notice(`the index has no series ${quote(name)}, so it starts at offset 0.`, line);
    // A copy, since a cell is a slice that would keep the whole chunk of input in memory.
    const progress = { name: structuredClone(name), indexed: -Infinity, latest: -Infinity, lastTime: NaN, recent: [] };
    this.#progress.set(progress.name, progress);
    return progress;
  }
}
