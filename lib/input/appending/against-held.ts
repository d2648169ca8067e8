// Checks of new rows that only the index's own rows can settle.
import type { Series, TypedArray } from '../../base/types.js';
import { isSameValue } from '../../base/values.js';
import { partOf } from '../../store/index-settings.js';
import type { Store } from '../../store/store.js';
import { offsetAt } from '../../store/value-source.js';
import { looksLikeFiller, refuseSentinel } from '../apply/sentinel.js';
import { hasAllMarks, type ReadOptions } from '../options.js';
import type { Sourced } from '../reading.js';
import { quote, type Report } from '../report.js';
import { isDateIn } from '../series/midnights.js';

/** Enough to show what is usual in a series. */
const VALUES_OF_CONTEXT = 1000;

/** A single row of -999 shows nothing by itself, and a price of 99.99 may be far only from the other new rows. */
export async function refuseNewSentinel(
  index: Store,
  { name, values }: Series,
  options: ReadOptions,
  report: Report,
): Promise<void> {
  if (hasAllMarks(options) || typeof values[0] === 'bigint') return;
  let [least, most] = [Infinity, -Infinity];
  for (const value of values as Float64Array) {
    if (value < least) least = value;
    if (value > most) most = value;
  }
  if (!looksLikeFiller(least) && !looksLikeFiller(most)) return;
  const { start = 0, length = 0 } = index.find(name) ?? {};
  const held = await index.extract(start + Math.max(0, length - VALUES_OF_CONTEXT), start + length);
  refuseSentinel(
    values as TypedArray,
    ` in ${quote(name)}`,
    { options, report },
    Array.from(held as Float64Array, Number),
  );
}

/** An index keeps microseconds, so it cannot tell whether a row within its last is a correction or a later one. */
export async function refuseFinerRows(index: Store, name: string, { series, report }: Sourced): Promise<void> {
  const { times, values, how } = series;
  const held = index.find(name);
  if (!how?.isFine || !times || !held?.hasTimes) return;
  const from = offsetAt(index, held, times[0]);
  let to = from;
  while (to < held.length && index.timeAt(held, to) === times[0]) to++;
  const old = await index.extract(held.start + from, held.start + to);
  if (Array.from(old.keys()).every((at) => times[at] === times[0] && isSameValue(old[at], values[at]!))) return;
  const cause = `the first row of ${quote(name)} lies within a microsecond of the index's, so it may be a correction or a later row`;
  throw report.error('AMBIGUOUS', `${cause}. Start the file with an earlier row that the index has.`);
}

/** A series whose last times are no dates takes a row at a local midnight as the instant that it is. */
export function takesDates(index: Store, name: string, zone: string | undefined): boolean {
  const held = index.find(name);
  return (
    !held?.hasTimes ||
    [1, 2].every((back) => held.length < back || isDateIn(index.timeAt(held, held.length - back), zone))
  );
}

/** A series' local midnights have become dates, so rows with times of day would lie hours off among them. */
export function refuseTimesAmongDates(
  index: Store,
  { name, times }: Series,
  zone: string | undefined,
  report: Report,
): void {
  const hadMidnights = partOf(index.contents.reading, 'inferred').midnights === true && zone === undefined;
  if (
    !hadMidnights ||
    !index.find(name)?.length ||
    !takesDates(index, name, zone) ||
    !times?.some((time) => !isDateIn(time, zone))
  )
    return;
  const cause = `series ${quote(name)} has dates, which were local midnights, and these rows have times of day`;
  throw report.error('TIME', `${cause}. Leave those out, or build the index again from all the rows.`);
}

/** Whether any of the index's last rows share a time. */
export function repeatsTimes(index: Store): boolean {
  const times = new Float64Array(Math.min(index.length, VALUES_OF_CONTEXT));
  index.readTimes(index.length - times.length, index.length, times, 0);
  const start = index.length - times.length;
  return times.some((time, at) => time === times[at - 1] && index.seriesAt(start + at).start !== start + at);
}
