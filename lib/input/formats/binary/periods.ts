// pandas stores a period as a count of its frequency's units since 1970. It is read as the time at which it starts.
import { DAY, HOUR } from '../../../base/time/calendar.js';
import { type ColumnType, refused, timestampType, type TimeUnit } from './column-types.js';

const MONTHS = ['JAN', 'FEB', 'MAR', 'APR', 'MAY', 'JUN', 'JUL', 'AUG', 'SEP', 'OCT', 'NOV', 'DEC'];
const WEEKDAYS = ['SUN', 'MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT'];
/** The capitals are the names before pandas 2.2. */
const UNITS = new Map<string, TimeUnit>(
  Object.entries({ s: 's', S: 's', ms: 'ms', L: 'ms', us: 'us', U: 'us', ns: 'ns', N: 'ns' } as const),
);
const LENGTHS = new Map(Object.entries({ D: DAY, h: HOUR, H: HOUR, min: 60_000, T: 60_000 }));
const MONTHS_IN = new Map(Object.entries({ Y: 12, A: 12, Q: 3, M: 1 }));

/** `end` is the last month of a fiscal year, or the last day of a week. */
function startsOf(unit: string, end: string | undefined): ((count: number) => number) | undefined {
  const [length, months] = [LENGTHS.get(unit), MONTHS_IN.get(unit)];
  const [lastMonth, lastDay] = [MONTHS.indexOf(end ?? 'DEC'), WEEKDAYS.indexOf(end ?? 'SUN')];
  if (length) return (count) => count * length;
  if (months && lastMonth >= 0) return (count) => Date.UTC(1970, count * months + lastMonth - 11);
  // 1970 began on a Thursday, three days after a Monday.
  if (unit === 'W' && lastDay >= 0) return (count) => ((count - 1) * 7 - 3 + lastDay) * DAY;
  return unit === 'B' ? (count) => (count + 2 * Math.floor((count + 3) / 5)) * DAY : undefined;
}

/** Gives nothing unless an Arrow field's metadata says that it holds periods. */
export function periodType(metadata: ReadonlyMap<string, string> | null | undefined): ColumnType | undefined {
  if (metadata?.get('ARROW:extension:name') !== 'pandas.period') return undefined;
  const details = metadata.get('ARROW:extension:metadata') ?? '';
  const [, unit = '', end] = /"freq":\s*"\d*([A-Za-z]+)(?:-([A-Z]+))?"/.exec(details) ?? [];
  const fine = UNITS.get(unit);
  if (fine) return timestampType(fine, true);
  const startOf = startsOf(unit, end);
  if (!startOf) return refused('periods of an unknown frequency');
  return { declared: 'date', local: true, toCell: (stored) => startOf(Number(stored)) };
}
