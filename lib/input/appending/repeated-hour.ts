// When clocks go back, a few new rows may not show which pass over the hour they belong to. The index's rows do.
import { showTime } from '../../base/time/calendar.js';
import type { TypedArray } from '../../base/types.js';
import type { Store } from '../../store/store.js';
import { placeOf, positionAt } from '../../store/value-source.js';
import type { Sourced } from '../reading.js';
import { quote } from '../report.js';

interface Row {
  time: number;
  value: number | bigint;
}

/** Whether the series has each of the rows that lie within its span, and some do. */
async function holds(index: Store, name: string, rows: readonly Row[]): Promise<boolean> {
  const { start, length } = index.find(name)!;
  const from = positionAt(index, name, rows[0].time);
  if (from === undefined) return false;
  const to = positionAt(index, name, rows.at(-1)!.time + 1) ?? start + length;
  const values = await index.extract(from, to);
  const held = new Set(Array.from(values.keys(), (at) => `${placeOf(index, from + at).time} ${values[at]}`));
  const last = placeOf(index, start + length - 1).time!;
  return rows.every(({ time, value }) => time > last || held.has(`${time} ${value}`));
}

/**
 * Moves the rows that open `found` to the second pass, if the series is past their first and they are not its own rows
 * again.
 */
export async function settleRepeatedHour(
  index: Store,
  name: string,
  { series, report }: Sourced,
  existing: 'error' | 'skip' | 'replace',
): Promise<void> {
  const { times } = series;
  const laterOf = series.how?.laterOf;
  if (!times || !laterOf?.has(times[0]) || !index.find(name)?.hasTimes) return;
  if (positionAt(index, name, times[0]) === undefined) return;
  const shift = laterOf.get(times[0])! - times[0];
  const first: Row[] = [];
  for (let at = 0; laterOf.has(times[at]) && times[at] < times[0] + shift; at++)
    first.push({ time: times[at], value: (series.values as TypedArray)[at] });
  const second = first.map(({ time, value }) => ({ time: time + shift, value }));
  const runsOn = first.length < times.length;
  const subject = `clocks showed the time of the first row of ${quote(name)} twice`;
  if (!(await holds(index, name, second))) {
    // Rows that run on past the hour are taken as new unless the job expects an overlap.
    if ((existing !== 'error' || !runsOn) && (await holds(index, name, first))) {
      const advice = 'If it is the later one, write it with its offset.';
      return report.notice(`${subject}. The index has that value at ${showTime(times[0])} UTC. ${advice}`);
    }
    if (existing === 'replace' && !runsOn) {
      const advice = 'Write the times with their offsets, or include a row from before or after that hour.';
      throw report.error('AMBIGUOUS', `${subject}, so it may be a correction or a new row. ${advice}`);
    }
  }
  // The columns of one table share their times.
  series.times = times.map((time, at) => second[at]?.time ?? time);
}
