import type { Report } from '../report.js';
import type { ColumnValues } from './value-column.js';

const STOCK_FILLERS = /^-?(9{2,}(\.9+)?|8{4,}|7{4,}|3276[78]|65535|214748364[78])$|^-?(1|9\.9\d*)e\+[23]\d$|^-?10{20}$/;

/** A least or greatest value that lies far from all the others and looks like a stand-in for "no value". */
function findSentinel(values: Float64Array): number | undefined {
  let [least, nextLeast, most, nextMost] = [Infinity, Infinity, -Infinity, -Infinity];
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (value < nextLeast && value !== least) {
      nextLeast = Math.max(least, value);
      least = Math.min(least, value);
    }
    if (value > nextMost && value !== most) {
      nextMost = Math.min(most, value);
      most = Math.max(most, value);
    }
  }
  if (!(nextLeast < Infinity)) return undefined;
  // Far both for the spread of the rest and for their size: 99.99 is a price among others near it.
  const isFar = (extreme: number, next: number, otherEnd: number): boolean =>
    Math.abs(extreme - next) > Math.max(Math.abs(next - otherEnd), Math.abs(next) / 2);
  const repeats = (value: number): boolean => values.indexOf(value) !== values.lastIndexOf(value);
  const farBelow = isFar(least, nextLeast, most);
  if (least < 0 && STOCK_FILLERS.test(String(least)) && (farBelow || nextLeast > least / 2)) return least;
  if (isFar(most, nextMost, least) && STOCK_FILLERS.test(String(most))) {
    const endsAlike = !Number.isInteger(most) && String(nextMost).endsWith(String(most).replace(/^\d+/, ''));
    if (!endsAlike && (most > 99 || repeats(most) || most > 4 * nextMost)) return most;
  }
  return farBelow && least < 0 && least % 100 === 0 && repeats(least) ? least : undefined;
}

export function warnOfSentinel(values: ColumnValues, where: string, report: Report): void {
  const sentinel = values instanceof Float64Array ? findSentinel(values) : undefined;
  if (sentinel === undefined) return;
  report.notice(
    `${sentinel}${where} may stand for "no value". Pass --missing ${sentinel} to read it as a gap.`,
    undefined,
    'POSSIBLE_MISSING_MARK',
  );
}
