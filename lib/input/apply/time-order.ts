import { DAY, showTime } from '../../base/time/calendar.js';
import { zoneNamed } from '../../base/time/zone.js';
import type { ColumnsPlan } from '../recipe.js';
import { quote } from '../report.js';
import type { InputFile } from '../source.js';
import { applyZone, findRepeatedHour } from './local-times.js';
import { orNoTimes, sortedRows, type Trend, trendOf } from './row-order.js';
import { isDated } from './time-reader.js';

/** The times of one series, in the order of the file. */
export interface Timeline {
  /** Absent where the table is one series. */
  name: string | undefined;
  times: Float64Array;
  isWall: Float64Array | undefined;
  nanos: Float64Array | undefined;
  placeOf: (at: number) => number;
  /** Gets what orders the rows, if that repeats or goes back. */
  onUneven: (keys: Float64Array) => void;
}

export interface Settled {
  /** The rows from the oldest on. Absent if they come so. */
  order?: Uint32Array | 'reverse';
  newestFirst?: boolean;
  repeatsTimes?: boolean;
}

/** Times of day with a day added at each midnight, if that puts them in order. */
function pastMidnights(clocks: Float64Array): Float64Array {
  let days = 0;
  const times = clocks.map((clock, at) => clock + DAY * (days -= Math.round((clock - clocks[at - 1]) / DAY) || 0));
  return trendOf(times).direction === 'mixed' ? clocks : times;
}

/** Ranks that order rows as their times do, and those with the same time as their nanoseconds do. */
function ranksOf(times: Float64Array, nanos: Float64Array): Float64Array {
  const compare = (one: number, other: number): number => {
    const finer = nanos[one] - nanos[other];
    // A time that was rounded up to the next millisecond has the most nanoseconds, and is the earlier.
    return times[one] - times[other] || (Math.abs(finer) > 500_000 ? -finer : finer);
  };
  const order = Uint32Array.from(times.keys()).sort(compare);
  const ranks = new Float64Array(times.length);
  for (let at = 1; at < order.length; at++) {
    ranks[order[at]] = ranks[order[at - 1]] + Math.sign(compare(order[at], order[at - 1]));
  }
  return ranks;
}

/** Days, months or years that come in one direction, while the rows of each come in the other. */
function runsInBlocks(times: Float64Array): boolean {
  const outer = Math.sign(times.at(-1)! - times[0]);
  const blocks: [first: number, last: number][] = [];
  let [start, lone] = [0, 0];
  for (let at = 1; at <= times.length; at++) {
    if ((times[at] - times[at - 1]) * outer < 0) continue;
    if (blocks.length > 0 && !((times[at - 1] - blocks.at(-1)![0]) * outer > 0)) return false;
    // Only the blocks at either end may be cut down to one row.
    if (at - start === 1 && start > 0 && at < times.length) return false;
    if (at - start === 1) lone++;
    blocks.push([times[start], times[at - 1]]);
    start = at;
  }
  const arePeriods = (digits: number): boolean => {
    const periods = blocks.map((ends) => ends.map((time) => new Date(time).toISOString().slice(0, digits)));
    return periods.every(([first, last], at) => first === last && first !== periods[at - 1]?.[0]);
  };
  const areDays = blocks.every(([first, last]) => Math.abs(last - first) < DAY);
  return blocks.length - lone > 1 && (areDays || arePeriods('yyyy-mm'.length) || arePeriods('yyyy'.length));
}

/** Decides the order of each series' rows, and words what is wrong with it. */
export class TimeOrder {
  readonly laterOf = new Map<number, number>();
  readonly #dated: boolean;

  /** `zoneless`: the times are a wall clock's, and no zone is given. */
  constructor(
    private readonly plan: ColumnsPlan,
    private readonly zoneless: boolean,
    private readonly file: InputFile,
  ) {
    this.#dated = plan.time !== undefined && isDated(plan.time);
  }

  /** Makes the timeline's times instants, and orders its rows. */
  settle(line: Timeline): Settled {
    const { options, report } = this.file;
    const { times, nanos, name } = line;
    if (line.isWall) this.#applyZone(line, line.isWall);
    let [keys, trend] = [times, trendOf(times)];
    if (trend.direction === 'mixed' && this.plan.time!.parts[0].reads === 'timeOfDay' && !options.sort)
      trend = trendOf((keys = pastMidnights(times)));
    if (nanos && trend.repeatAt + trend.breakAt > 0 && !times.includes(NaN))
      trend = trendOf((keys = ranksOf(keys, nanos)));
    const { direction, repeatAt } = trend;
    if (direction === 'rising' && repeatAt === 0) return {};
    if (direction === 'mixed' || repeatAt > 0) line.onUneven(keys);
    const sameTimeAdvice = this.#checkRepeatedHour(line, direction);
    const order = direction === 'rising' ? undefined : this.#reorder(line, keys, trend);
    // Sorting brings together rows that have the same time and lay apart.
    const sameAt =
      repeatAt || (typeof order === 'object' && order.find((row, at) => keys[row] === keys[order[at - 1]]));
    if (sameAt && this.#dated) {
      const advice =
        sameTimeAdvice ??
        (name === undefined && options.by !== false ? ' Pass --by if the file holds several series.' : '');
      report.noticeOnce(`some rows have the same time, and all are kept.${advice}`, line.placeOf(sameAt));
    }
    return { order, newestFirst: direction === 'falling', repeatsTimes: Boolean(sameAt) };
  }

  #reorder(line: Timeline, keys: Float64Array, { direction, breakAt, repeatAt }: Trend): Uint32Array | 'reverse' {
    const { options, report } = this.file;
    if (direction === 'falling' && !(options.sort && repeatAt > 0)) {
      report.noticeOnce('the newest row comes first, so the rows were put in time order.');
      if (repeatAt === 0) return 'reverse';
      if (this.plan.tiesRise) return sortedRows(keys);
      report.noticeOnce('rows with the same time were reversed too. Pass --sort to keep their order.');
      return 'reverse';
    }
    if (options.sort) return sortedRows(keys);
    if (this.#dated && runsInBlocks(line.times)) {
      report.noticeOnce('the rows come in blocks that run against their own rows, so they were put in time order.');
      return sortedRows(keys);
    }
    const orBy = line.name === undefined ? '--by if the file holds several series, or ' : '';
    const advice = `Pass ${orBy}--sort to put the rows in time order${orNoTimes(keys)}.`;
    throw report.error(
      'ORDER',
      `times are out of order: ${this.#step(line, breakAt)}. ${advice}`,
      line.placeOf(breakAt),
    );
  }

  /** Sorting would shuffle the two passes over the hour. Gives the advice for hourly rows, which can stay as they are. */
  #checkRepeatedHour(line: Timeline, direction: Trend['direction']): string | undefined {
    const repeated = this.zoneless ? findRepeatedHour(line.times) : undefined;
    if (!repeated) return undefined;
    const { at, zone } = repeated;
    const advice = `Pass --zone with the zone of these times, such as ${zone}`;
    if (line.times[at] === line.times[at - 1] && (direction === 'rising' || !this.file.options.sort)) {
      return ` Clocks went back that night. ${advice}.`;
    }
    const cause = `${this.#step(line, at)}, as when clocks go back`;
    throw this.file.report.error('ORDER', `${cause}. ${advice}${orNoTimes(line.times)}.`, line.placeOf(at));
  }

  #applyZone(line: Timeline, isWall: Float64Array): void {
    const { options, earlier, report } = this.file;
    const zone = zoneNamed(options.zone!);
    const fault = applyZone(line.times, isWall, zone, earlier?.newestFirst === false, this.laterOf);
    if (!fault) return;
    const [time, place] = [showTime(line.times[fault.at]), line.placeOf(fault.at)];
    if (fault.kind === 'skipped') {
      const advice = 'If the times ignore daylight saving, pass a fixed --zone, such as UTC or Etc/GMT-1 for UTC+1.';
      throw report.error('TIME', `clocks in ${zone.name} skipped ${time}. ${advice}`, place);
    }
    const orBy = line.name === undefined ? ', or pass --by if the file holds several series' : '';
    const cause = `clocks in ${zone.name} showed ${time} twice, and the order of the rows does not tell which is meant`;
    throw report.error(
      'AMBIGUOUS',
      `${cause}. Write the times with their offsets${orBy}${orNoTimes(line.times)}.`,
      place,
    );
  }

  #step({ times, name }: Timeline, at: number): string {
    const isClock = this.plan.time!.parts[0].reads === 'timeOfDay';
    const show = (time: number): string =>
      this.#dated ? showTime(time) : isClock ? showTime(time).slice(11) || '00:00:00' : String(time);
    return `${show(times[at])} follows ${show(times[at - 1])}${name === undefined ? '' : ` in ${quote(name)}`}`;
  }
}
