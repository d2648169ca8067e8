import type { TypedArray } from '../../base/types.js';
import { joinedAs } from '../../base/values.js';
import { formatFloat32 } from '../../output/format-numbers.js';
import { hasAllMarks } from '../options.js';
import type { InputFile } from '../source.js';

const STOCK_FILLERS = /^-?(9{2,}(\.9+)?|8{4,}|7{4,}|3276[78]|65535|214748364[78])$|^-?(1|9\.9\d*)e\+[23]\d$|^-?10{20}$/;

type Numbers = Exclude<TypedArray, BigInt64Array | BigUint64Array>;

/** As it was written: -999.9 is another number as a 32-bit float. */
function spelled(value: number): string {
  return String(Math.fround(value) === value && !Number.isSafeInteger(value) ? Number(value.toPrecision(6)) : value);
}

export function looksLikeFiller(value: number): boolean {
  return STOCK_FILLERS.test(spelled(value)) || (value < 0 && value % 100 === 0);
}

/** A least or greatest value that lies far from all the others and looks like a stand-in for "no value". */
function findSentinel(values: Numbers): number | undefined {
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
  if (least < 0 && STOCK_FILLERS.test(spelled(least)) && (farBelow || nextLeast > least / 2)) return least;
  if (isFar(most, nextMost, least) && STOCK_FILLERS.test(spelled(most))) {
    const endsAlike = !Number.isInteger(most) && String(nextMost).endsWith(String(most).replace(/^\d+/, ''));
    if (!endsAlike && (most > 99 || repeats(most) || (most > 4 * nextMost && values.length > 2))) return most;
  }
  return farBelow && least < 0 && least % 100 === 0 && repeats(least) ? least : undefined;
}

/** `held` are earlier values of the series, which show what is usual in it. */
export function refuseSentinel(
  values: TypedArray,
  where: string,
  { options, report }: Pick<InputFile, 'options' | 'report'>,
  held: readonly number[] = [],
): void {
  if (hasAllMarks(options) || values instanceof BigInt64Array || values instanceof BigUint64Array) return;
  const sentinel = findSentinel(
    held.length > 0 ? (joinedAs('float64', [Float64Array.from(held), values]) as Numbers) : values,
  );
  if (sentinel === undefined || held.includes(sentinel)) return;
  const mark = values instanceof Float32Array ? formatFloat32(sentinel) : sentinel;
  const advice = `Pass --missing ${mark} to read it as a gap, or --missing none to keep it as a value.`;
  throw report.error(
    'AMBIGUOUS',
    `${mark}${where} lies far from all other values, and may stand for "no value". ${advice}`,
  );
}
