// What the types that Parquet and Arrow declare mean to a table. Each format maps its own list onto these.
import { isUtf8 } from 'node:buffer';
import { type Cell, toCell } from '../../cells/cells.js';
import type { Column } from '../../cells/columns.js';

export interface ColumnType extends Omit<Column, 'names'> {
  /** Never gets a null. */
  toCell(stored: unknown): Cell;
  /** The nanoseconds past the whole millisecond. */
  toNanos?(stored: unknown): number;
  /** The nearest number that the column can hold. */
  round?(value: number): number;
  /** What the column holds, if that cannot be read. */
  refused?: string;
  /** Of a list that can be read as a series. */
  item?: ColumnType;
}

export type TimeUnit = 's' | 'ms' | 'us' | 'ns';

const NANOS_IN: Readonly<Record<TimeUnit, bigint>> = { s: 10n ** 9n, ms: 10n ** 6n, us: 1000n, ns: 1n };
const NANOS_A_DAY = 86_400n * NANOS_IN.s;

export function fromHalf(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, bits & 1023];
  const finite = exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25);
  return (bits >> 15 ? -1 : 1) * (exponent < 31 ? finite : fraction === 0 ? Infinity : NaN);
}

export function roundToHalf(value: number): number {
  const step = 2 ** (Math.max(Math.floor(Math.log2(Math.abs(value))), -14) - 10);
  const steps = value / step;
  if (!Number.isFinite(steps)) return value;
  return (Math.abs(steps % 1) === 0.5 ? 2 * Math.round(steps / 2) : Math.round(steps)) * step;
}

function hex(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex');
}

/** Older writers store text as plain bytes. Other bytes are spelled in hex, so that no two keys become one. */
function bytesCell(stored: unknown): Cell {
  const bytes = stored as Uint8Array;
  const text = isUtf8(bytes) ? Buffer.from(bytes).toString() : undefined;
  return text === undefined || /\p{Cc}/u.test(text) ? `0x${hex(bytes)}` : text;
}

export const PLAIN: ColumnType = { toCell };
export const BOOLEAN: ColumnType = { toCell: String };
export const NUMBER: ColumnType = { declared: 'number', toCell };
export const FLOAT32: ColumnType = { declared: 'float32', toCell, round: Math.fround };
export const FLOAT16: ColumnType = { declared: 'float32', toCell, round: roundToHalf };
export const BYTES: ColumnType = { toCell: bytesCell };
export const UUID: ColumnType = {
  toCell: (stored) => hex(stored as Uint8Array).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
};

export function refused(what: string): ColumnType {
  return { declared: 'text', refused: what, toCell: () => `(${what})` };
}

/** These may hold the values that the user is after, so they are never passed over in silence. */
export const LISTS = refused('lists');
export const STRUCTS = refused('structs');

export function listOf(item: ColumnType): ColumnType {
  return item.refused ? LISTS : { ...LISTS, item };
}

/** A whole number stays exact. Any other goes through text, so that it is rounded once. */
export function decimalType(scale: number, unscaled: (stored: unknown) => bigint): ColumnType {
  if (!(Math.abs(scale) <= 400)) return refused(`decimals of scale ${scale}`);
  const factor = 10n ** BigInt(Math.abs(scale));
  const cellOf = (digits: bigint): Cell => {
    if (scale <= 0) return toCell(digits * factor);
    return digits % factor === 0n ? toCell(digits / factor) : Number(`${digits}e-${scale}`);
  };
  return { declared: 'number', toCell: (stored) => cellOf(unscaled(stored)) };
}

export function asBigInt(stored: unknown): bigint {
  return BigInt(stored as number | bigint);
}

function pastMillisecond(nanos: bigint): bigint {
  return ((nanos % NANOS_IN.ms) + NANOS_IN.ms) % NANOS_IN.ms;
}

/** `local`: a reading of a wall clock, not an instant. */
export function timestampType(unit: TimeUnit, local: boolean, count = asBigInt): ColumnType {
  const common = { declared: 'date', local } as const;
  if (unit === 'us') return { ...common, toCell: (stored) => Number(stored) / 1000 };
  if (unit !== 'ns') return { ...common, toCell: (stored) => Number(stored) * (unit === 's' ? 1000 : 1) };
  return {
    ...common,
    nanos: true,
    // Cut to the microsecond, which a double still tells apart.
    toCell(stored) {
      const nanos = count(stored);
      const past = pastMillisecond(nanos);
      return Number((nanos - past) / NANOS_IN.ms) + Number(past / 1000n) / 1000;
    },
    toNanos: (stored) => Number(pastMillisecond(count(stored))),
  };
}

export function clockType(unit: TimeUnit): ColumnType {
  const decimals = 10 - String(NANOS_IN[unit]).length;
  return {
    declared: 'clock',
    toCell(stored) {
      const nanos = asBigInt(stored) * NANOS_IN[unit];
      if (nanos < 0n || nanos > NANOS_A_DAY) throw new Error('a time of day lies outside the day');
      const seconds = Number(nanos / NANOS_IN.s);
      const parts = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map(Math.floor);
      const fraction =
        decimals === 0
          ? ''
          : `.${String(nanos % NANOS_IN.s)
              .padStart(9, '0')
              .slice(0, decimals)}`;
      return parts.map((part) => String(part).padStart(2, '0')).join(':') + fraction;
    },
  };
}
