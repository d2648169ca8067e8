// Finds in a later table the columns that an earlier one was read by.
import { Moment } from '../../base/time/parse-time.js';
import { timeReader } from '../apply/time-reader.js';
import { ArrayRow, type CellKind, kindOf } from '../cells/cells.js';
import {
  type Column,
  listColumns,
  namesMatch,
  plainName,
  type Profile,
  quantityOf,
  type Shape,
  uniqueName,
} from '../cells/columns.js';
import { splitUnit } from '../cells/unit.js';
import type { ColumnChoice, ReadOptions } from '../options.js';
import type { Earlier, TimePart } from '../recipe.js';
import { quote } from '../report.js';
import type { InputFile } from '../source.js';
import { hasOwnClock } from './clock-form.js';
import { NO_DELIMITER } from './delimiter.js';
import { profileOf } from './profile.js';
import { isNamed, TIME_NAME } from './time-names.js';

/** The earlier header, if a table that has none has the same kinds of cells in the same places. */
function borrowedHeader(
  { columns, sample }: Shape,
  { tables }: Earlier,
  { missing }: ReadOptions,
): Column[] | undefined {
  const [table, other] = tables.filter(({ header }) => header.length === columns.length);
  if (!table || other || sample.length === 0) return undefined;
  const kindAt = (column: number): CellKind =>
    splitUnit(sample[0][column]) ? 'number' : kindOf(sample[0][column], missing);
  const hasTimes =
    table.time.length === 0 || timeReader({ parts: table.time }).read(new ArrayRow(sample[0]), new Moment());
  const fits = hasTimes && table.values.every((column) => ['number', 'missing'].includes(kindAt(column)));
  return fits ? columns.map((column, index) => ({ ...column, names: table.header[index] })) : undefined;
}

/** `Close` continues the series of `close`. */
function asSpelledBefore(columns: readonly Column[], { tables }: Earlier): readonly Column[] {
  const known = tables.flatMap(({ header }) => header.flat());
  const [same, byPlainName] = [new Set(known), new Map(known.map((name) => [plainName(name), name]))];
  const own = new Set(columns.flatMap(({ names }) => names));
  const spell = (name: string): string => {
    const before = same.has(name) ? undefined : byPlainName.get(plainName(name));
    // In a unit, m is not M.
    const isSame =
      before !== undefined &&
      !own.has(before) &&
      quantityOf({ names: [name] }).unit === quantityOf({ names: [before] }).unit;
    return isSame ? before : name;
  };
  return columns.map((column) => ({
    ...column,
    names: column.names.map((name, row) => (row === 0 ? spell(name) : name)),
  }));
}

/** A file of another dialect may have another decimal mark and order of dates than were inferred before. */
export function inOwnDialect(file: InputFile, delimiter: string | undefined): InputFile {
  const { earlier, options } = file;
  // A lone column shows no dialect.
  const known = earlier?.tables.filter((table) => table.delimiter !== NO_DELIMITER) ?? [];
  if (known.length === 0 || delimiter === NO_DELIMITER || known.some((table) => table.delimiter === delimiter))
    return file;
  const stale = (['decimal', 'dateOrder'] as const).filter((key) => earlier!.options[key] && !earlier!.given[key]);
  return { ...file, options: { ...options, ...Object.fromEntries(stale.map((key) => [key, undefined])) } };
}

/** A column that was chosen by its number is found again by its name, since it may have moved. */
function byName(choice: ColumnChoice, columns: readonly Column[], { tables }: Earlier): ColumnChoice {
  if (!/^\d+$/.test(String(choice))) return choice;
  const index = Number(choice) - 1;
  const names = new Set(
    tables.map(
      ({ header }) =>
        header[index] &&
        uniqueName(
          header.map((each) => ({ names: each })),
          index,
        ),
    ),
  );
  const [name] = names;
  const isThere = name && columns.some((column) => column.names.includes(name));
  return names.size === 1 && isThere ? name : choice;
}

function has(columns: readonly Column[], choice: ColumnChoice): boolean {
  return /^\d+$/.test(String(choice))
    ? Number(choice) <= columns.length
    : columns.some(({ names }) => namesMatch(names, String(choice)));
}

/**
 * Gives a table with no header the earlier one, and sets aside a remembered column that it lacks only where no other
 * could be taken for it wrongly.
 */
export function fitToRecipe(start: Shape, file: InputFile): [Shape, InputFile] {
  const { earlier, report } = file;
  if (!earlier) return [start, file];
  const hasHeader = start.columns.some(({ names }) => names.length > 0);
  const columns =
    (!hasHeader && borrowedHeader(start, earlier, file.options)) || asSpelledBefore(start.columns, earlier);
  const options = { ...file.options };
  const profiles = (): Profile[] => columns.map((column, index) => profileOf(column, index, start.sample, options));
  const maySetAside = {
    // The quantity of the series that the rows go to is checked later.
    column: () => earlier.given.column === undefined,
    time: () =>
      profiles().some((column) => isNamed(column, TIME_NAME)) || !profiles().some(({ kind }) => kind === 'date'),
    by: () => !profiles().some(({ kind, unit }) => kind === 'text' && unit === undefined),
  };
  for (const key of ['column', 'time', 'by'] as const) {
    const remembered = earlier.options[key];
    if (!remembered || remembered !== options[key]) continue;
    const choices = [remembered].flat().map((choice) => byName(choice, columns, earlier));
    const absent = choices.find((choice) => !has(columns, choice));
    options[key] = absent !== undefined ? undefined : Array.isArray(remembered) ? choices : choices[0];
    if (absent === undefined || !hasHeader) continue;
    const cause = `there is no column ${quote(absent)}, which the index was read with`;
    const advice = `Pass --${key} for the one that stands for it${key === 'by' ? ', or --by none' : ''}. The columns are ${listColumns(columns, [...columns.keys()])}.`;
    if (!maySetAside[key]()) throw report.error('COLUMN', `${cause}. ${advice}`);
    report.noticeOnce(`${cause}.`);
  }
  return [
    { ...start, columns },
    { ...file, options },
  ];
}

/** A time in several columns, as it was read before. A few rows may not show that 30 is half past midnight. */
export function rememberedParts(
  columns: readonly Profile[],
  sample: Shape['sample'],
  { earlier, options }: InputFile,
): TimePart[] | undefined {
  if (
    !earlier ||
    sample.length === 0 ||
    options.time === false ||
    String(options.time) !== String(earlier.options.time)
  )
    return undefined;
  for (const { header, time } of earlier.tables.filter((table) => table.time.length > 1)) {
    const parts = time.map((part) => ({
      ...part,
      column: columns.findIndex(({ names }) => names.length > 0 && names[0] === header[part.column][0]),
    }));
    if (parts.some(({ column }) => column < 0) || hasOwnClock([parts[0]], columns[parts[0].column])) continue;
    if (timeReader({ parts }).read(new ArrayRow(sample[0]), new Moment())) return parts;
  }
  return undefined;
}
