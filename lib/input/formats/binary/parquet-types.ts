import type { SchemaElement, SchemaTree } from 'hyparquet' with { 'resolution-mode': 'import' };
import * as types from './column-types.js';
import { DAY } from '../../../base/time/calendar.js';
import { toCell } from '../../cells/cells.js';
import type { ColumnType } from './column-types.js';

const UNITS = { MILLIS: 'ms', MICROS: 'us', NANOS: 'ns' } as const;
const JULIAN_DAY_OF_1970 = 2_440_588n;

const TEXT: ColumnType = { toCell: (stored) => toCell(Buffer.from(stored as Uint8Array).toString()) };
const DAYS: ColumnType = { declared: 'date', local: true, toCell: (stored) => Number(stored) * DAY };
const UINT32: ColumnType = { declared: 'number', toCell: (stored) => (stored as number) >>> 0 };
const UINT64: ColumnType = { declared: 'number', toCell: (stored) => toCell(BigInt.asUintN(64, stored as bigint)) };
const FLOAT16: ColumnType = {
  ...types.FLOAT16,
  toCell: (stored) => types.fromHalf(Buffer.from(stored as Uint8Array).readUInt16LE()),
};

function unscaled(stored: unknown): bigint {
  if (!(stored instanceof Uint8Array)) return types.asBigInt(stored);
  if (stored.length > 256) throw new Error('a decimal is too long');
  return BigInt.asIntN(stored.length * 8, BigInt(`0x0${Buffer.from(stored).toString('hex')}`));
}

/** The library gives the Julian day above the nanoseconds of that day. */
function int96Nanos(stored: unknown): bigint {
  const both = stored as bigint;
  return ((both >> 64n) - JULIAN_DAY_OF_1970) * 86_400_000_000_000n + BigInt.asUintN(64, both);
}

export const INT96 = types.timestampType('ns', false, int96Nanos);

function unannotated({ type }: SchemaElement): ColumnType {
  if (type === 'BOOLEAN') return types.BOOLEAN;
  if (type === 'FLOAT') return types.FLOAT32;
  if (type === 'INT96') return INT96;
  return type?.endsWith('BYTE_ARRAY') ? types.BYTES : types.NUMBER;
}

/** A logical type replaces the older converted type, where a file has both. */
function leafType(element: SchemaElement): ColumnType {
  const { type, converted_type: converted, logical_type: logical } = element;
  const unsigned = type === 'INT32' ? UINT32 : UINT64;
  if (logical?.type === 'TIMESTAMP') return types.timestampType(UNITS[logical.unit], !logical.isAdjustedToUTC);
  if (logical?.type === 'TIME') return types.clockType(UNITS[logical.unit]);
  if (logical?.type === 'DECIMAL') return types.decimalType(logical.scale ?? 0, unscaled);
  if (logical?.type === 'INTEGER') return logical.isSigned ? types.NUMBER : unsigned;
  const name: string | undefined = logical?.type ?? converted;
  switch (name) {
    case undefined:
      return logical ? types.refused('values of an unknown logical type') : unannotated(element);
    case 'INT_8':
    case 'INT_16':
    case 'INT_32':
    case 'INT_64':
      return types.NUMBER;
    case 'UINT_8':
    case 'UINT_16':
    case 'UINT_32':
    case 'UINT_64':
      return unsigned;
    case 'FLOAT16':
      return FLOAT16;
    case 'DECIMAL':
      return types.decimalType(element.scale ?? 0, unscaled);
    case 'DATE':
      return DAYS;
    case 'TIME_MILLIS':
    case 'TIME_MICROS':
      return types.clockType(name === 'TIME_MILLIS' ? 'ms' : 'us');
    case 'TIMESTAMP_MILLIS':
    case 'TIMESTAMP_MICROS':
      return types.timestampType(name === 'TIMESTAMP_MILLIS' ? 'ms' : 'us', false);
    case 'STRING':
    case 'UTF8':
    case 'ENUM':
    case 'JSON':
      return TEXT;
    case 'UUID':
      return types.UUID;
    case 'NULL':
      return types.PLAIN;
    default:
      return types.refused(`values of type ${name}`);
  }
}

/** The nodes from a list down to its items, if those are plain values. Older files have fewer than three. */
export function pathToItems(list: SchemaTree): SchemaTree[] | undefined {
  const nodes = [list];
  while (nodes.at(-1)!.children.length === 1) nodes.push(nodes.at(-1)!.children[0]);
  const repeats = nodes.filter(({ element }) => element.repetition_type === 'REPEATED').length;
  return repeats === 1 && nodes.length <= 3 && nodes.at(-1)!.children.length === 0 ? nodes : undefined;
}

export function parquetType(node: SchemaTree): ColumnType {
  const { element, children } = node;
  const name = element.logical_type?.type ?? element.converted_type;
  if (name === 'LIST' || element.repetition_type === 'REPEATED') {
    const item = pathToItems(node)?.at(-1);
    return item ? types.listOf(leafType(item.element)) : types.LISTS;
  }
  if (children.length === 0) return leafType(element);
  return name ? types.refused(`values of type ${name}`) : types.STRUCTS;
}
