import { DAY } from '../../base/time/calendar.js';
import type { EpochUnit } from '../options.js';
import { epochUnitOf, fromEpoch } from '../../base/time/parse-time.js';

/** About 1989. Counts that give earlier times are too like other numbers. */
const RECENT = 6e11;
const YEAR = 366 * DAY;

export function isRecentEpoch(count: number, unit = epochUnitOf(count)): boolean {
  return unit !== undefined && fromEpoch(count, unit) > RECENT;
}

/** Exchanges have changed units within one history. A new unit is taken if it continues from the time before. */
function readerFrom(unit: EpochUnit): (count: number) => number {
  let last = NaN;
  return (count) => {
    let time = fromEpoch(count, unit);
    const own = last > RECENT && Math.abs(time - last) > YEAR ? epochUnitOf(count) : undefined;
    if (own && Math.abs(fromEpoch(count, own) - last) < YEAR) time = fromEpoch(count, (unit = own));
    if (!Number.isNaN(time)) last = time;
    return time;
  };
}

/** `unit` suits the greatest count in `sample`, which may come after a change of unit. */
export function epochReader(sample: readonly number[], unit: EpochUnit): (count: number) => number {
  const first = epochUnitOf(sample[0]) ?? unit;
  const continues = sample.map(readerFrom(first)).every((time) => time < Date.UTC(2200, 0));
  return readerFrom(continues ? first : unit);
}
