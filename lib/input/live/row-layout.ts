import { type TimeReader, timeReader } from '../apply/time-reader.js';
import {
  choiceOf,
  findColumn,
  labelOf,
  listColumns,
  plainName,
  type Profile,
  type Quantity,
  quantityOf,
} from '../cells/columns.js';
import { areMeasurements } from '../cells/unit.js';
import { loneBy } from '../options.js';
import { quote, type Report } from '../report.js';
import { difference } from '../series/quantities.js';
import { fitToRecipe, rememberedParts } from '../sniff/fit-recipe.js';
import { profileOf } from '../sniff/profile.js';
import { timeForm } from '../sniff/time-form.js';
import { isNamed, SERIES_NAME, UNIT_NAME } from '../sniff/time-names.js';
import { chosenParts, detectParts } from '../sniff/time-parts.js';
import { refuseUnusedTimes } from '../sniff/unused-times.js';
import type { InputFile } from '../source.js';
import type { TableStart } from './table-start.js';

/** What the columns of live rows hold. */
export interface RowLayout {
  columns: readonly Profile[];
  value: number;
  series: number | undefined;
  axis: TimeReader | undefined;
  hasMidnights: boolean;
  /** A column of units. */
  units: number | undefined;
}

/** Only a first column may number its series: further on, "sensor" over a number is likelier to be a reading. */
function isNamedAsSeries({ names, kind, index }: Profile): boolean {
  const fits = kind === 'text' || (kind === 'number' && index === 0);
  return fits && names.some((name) => SERIES_NAME.test(plainName(name)));
}

/** The plain layout, series,time,value, needs no header and may number its series. */
function isPlainLayout(columns: readonly Profile[]): boolean {
  if (columns.length !== 3 || columns.some(({ names }) => names.length > 0)) return false;
  const [first, second] = columns;
  return (first.kind === 'text' || first.kind === 'number') && second.kind !== 'text';
}

function loneValue(columns: readonly Profile[], free: readonly Profile[], report: Report): number {
  const choices = free.filter(
    ({ kind, names, cells }) => kind === 'number' || areMeasurements(cells) || (kind === 'missing' && names.length > 0),
  );
  const found = choices.length > 0 ? choices : free.filter(({ kind }) => kind === 'missing');
  if (found.length === 1) return found[0].index;
  const indexes = (found.length > 0 ? found : columns).map(({ index }) => index);
  const listed = listColumns(columns, indexes);
  if (found.length === 0) throw report.error('COLUMN', `found no column of values among ${listed}. Pass --column.`);
  const advice = 'Choose one with --column, and any others with --time and --by';
  const orElse = columns.length === 2 ? ', or pass --decimal comma if each line is one number' : '';
  throw report.error('COLUMN', `several columns may hold the values: ${listed}. ${advice}${orElse}.`);
}

/** A feed may be plainer than the files that its index was built from, but a header must not name other values. */
function checkQuantity(
  columns: readonly Profile[],
  value: number,
  quantities: readonly Quantity[],
  { earlier, options, report }: InputFile,
): void {
  const own = quantityOf(columns[value]);
  const isChosen = options.column !== undefined && options.column !== earlier?.options.column;
  const given = isChosen || own.column === 'value' ? { unit: own.unit } : own;
  if (quantities.length === 0 || quantities.some((quantity) => !difference(quantity, given))) return;
  const key = difference(quantities[0], given)!;
  const advice =
    key === 'unit'
      ? 'Convert the values and their unit.'
      : `Pass --column ${choiceOf(columns, value)} if that is the same.`;
  throw report.error(
    'COLUMN',
    `the index was read from ${quote(quantities[0][key]!)}, and this feed has ${quote(given[key]!)}. ${advice}`,
  );
}

/** From the flags, the header and one row alone. */
export function layoutOf(
  { cells, columns: named }: TableStart,
  oneSeries: boolean,
  quantities: readonly Quantity[],
  given: InputFile,
): RowLayout {
  const heads = Array.from(
    { length: Math.max(cells.length, named.length) },
    (_, index) => named.at(index) ?? { names: [] },
  );
  // The plain layout's own header stands for any index's columns.
  const isPlainHeader = /^(series,)?(time,)?value$/i.test(heads.map(({ names }) => names[0]).join());
  const start = {
    columns: heads.map((head) => (isPlainHeader && given.earlier ? { names: [] } : head)),
    sample: [cells],
  };
  const [shape, file] = fitToRecipe(start, given);
  const { options, report } = file;
  const columns = (isPlainHeader ? heads : shape.columns).map((column, index) =>
    profileOf(column, index, [cells], options),
  );
  // A delimiter that ends each line leaves an empty column.
  const isPadded = cells.at(-1) === '' && columns.at(-1)?.names.length === 0 && columns.at(-2)?.kind === 'number';
  const filled = isPadded && cells.length !== 3 ? columns.slice(0, -1) : columns;
  let free = filled.slice(options.skipColumns);
  const take = (index: number): number => {
    free = free.filter((column) => column.index !== index);
    return index;
  };

  const [chosen] = [options.column].flat();
  let value = chosen === undefined ? undefined : take(findColumn(columns, chosen, '--column', report));
  const by = loneBy(options, report);
  let series = by === undefined ? undefined : take(findColumn(columns, by, '--by', report));
  const isPlain = isPlainLayout(filled) && free.includes(columns[1]) && value !== 0;

  // With --time none the column is still found, so that it is not taken for the values.
  const notices = options.time === false ? report.muted() : report;
  const parts =
    rememberedParts(columns, [cells], file) ??
    (options.time
      ? chosenParts(columns, free, options, report)
      : (detectParts(free, options, notices) ??
        (isPlain ? chosenParts(columns, free, { ...options, time: 2 }, notices) : undefined)));
  for (const { column } of parts ?? []) take(column);
  const units = free.find((column) => column.kind === 'text' && isNamed(column, UNIT_NAME))?.index;
  if (units !== undefined) take(units);
  if (!parts && options.time === undefined) refuseUnusedTimes(free, report);
  if (series === undefined && !oneSeries && options.by !== false && free.length > (value === undefined ? 1 : 0)) {
    const named = free.find(isNamedAsSeries);
    const leading = free.filter(({ index }) => index < (value ?? filled.length - 1));
    const column = named ?? leading.find(({ kind, index }) => kind === 'text' || (isPlain && index === 0));
    if (column) series = take(column.index);
    if (column && !named && (filled.length > 3 || column.kind !== 'text'))
      report.notice(`column ${labelOf(column, column.index)} names the series. Pass --by for another, or --series.`);
  }

  value ??= loneValue(columns, free, report);
  checkQuantity(columns, value, quantities, file);
  const form = parts && options.time !== false ? timeForm(parts, columns, [cells], undefined, file) : undefined;
  return { columns, value, series, units, axis: form && timeReader(form), hasMidnights: form?.midnights === true };
}
