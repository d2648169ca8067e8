import type * as Flechette from '@uwdata/flechette' with { 'resolution-mode': 'import' };
import * as types from './column-types.js';
import type { ColumnType } from './column-types.js';

/** In the order of Arrow's numbers for them. */
const UNITS = ['s', 'ms', 'us', 'ns'] as const;
const FLOATS = [types.FLOAT16, types.FLOAT32, types.NUMBER];

export function arrowType(arrow: typeof Flechette, type: Flechette.DataType, extension?: string): ColumnType {
  const { Type } = arrow;
  const unwrapped = (inner: Flechette.DataType): ColumnType => {
    const found = arrowType(arrow, inner, extension);
    return found === types.STRUCTS ? types.refused('encoded structs') : found;
  };
  switch (type.typeId) {
    case Type.Dictionary:
      return unwrapped(type.dictionary);
    case Type.RunEndEncoded:
      return unwrapped(type.children[1].type);
    case Type.Null:
    case Type.Utf8:
    case Type.LargeUtf8:
    case Type.Utf8View:
      return types.PLAIN;
    case Type.Bool:
      return types.BOOLEAN;
    case Type.Int:
    case Type.Duration:
      return types.NUMBER;
    case Type.Float:
      return FLOATS[type.precision];
    case Type.Decimal:
      return types.decimalType(type.scale, types.asBigInt);
    // The library gives days as milliseconds too.
    case Type.Date:
      return types.timestampType('ms', true);
    case Type.Timestamp:
      return { ...types.timestampType(UNITS[type.unit], !type.timezone), zone: type.timezone ?? undefined };
    case Type.Time:
      return types.clockType(UNITS[type.unit]);
    case Type.Interval:
      return type.unit === arrow.IntervalUnit.YEAR_MONTH ? types.NUMBER : types.refused('intervals');
    case Type.Binary:
    case Type.LargeBinary:
    case Type.BinaryView:
    case Type.FixedSizeBinary:
      return extension === 'arrow.uuid' ? types.UUID : types.BYTES;
    case Type.Struct:
      return types.STRUCTS;
    case Type.List:
    case Type.LargeList:
    case Type.ListView:
    case Type.LargeListView:
    case Type.FixedSizeList:
      return types.listOf(arrowType(arrow, type.children[0].type));
    case Type.Map:
      return types.refused('maps');
    case Type.Union: {
      const needsNoType = [types.PLAIN, types.NUMBER, types.FLOAT32, types.FLOAT16, types.BOOLEAN];
      const isPlain = type.children.every((child) => needsNoType.includes(unwrapped(child.type)));
      return isPlain ? types.PLAIN : types.refused('unions of more than numbers and text');
    }
    default:
      return types.refused('values of an unknown type');
  }
}
