import { isCoded } from '../../base/errors.js';
import type { ReadOptions } from '../options.js';
import { quote, type Report } from '../report.js';
import type { InputFile } from '../source.js';
import { findColumn, labelOf, listColumns, plainName, type Profile } from '../cells/columns.js';
import { profileOf } from '../sniff/profile.js';
import { chosenAxis, detectAxis, type TimeAxis } from '../sniff/time-form.js';
import type { TableStart } from './table-start.js';

/** What the columns of live rows hold. */
export interface RowLayout {
  columns: readonly Profile[];
  value: number;
  series: number | undefined;
  axis: TimeAxis | undefined;
}

const SERIES_NAME = /series|symbol|ticker|sensor|station|device|host|channel|metric|^(name|key)$/;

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
  const choices = free.filter(({ kind, names }) => kind === 'number' || (kind === 'missing' && names.length > 0));
  const found = choices.length > 0 ? choices : free.filter(({ kind }) => kind === 'missing');
  if (found.length === 1) return found[0].index;
  const indexes = (found.length > 0 ? found : columns).map(({ index }) => index);
  const listed = listColumns(columns, indexes);
  if (found.length === 0) throw report.error('COLUMN', `found no column of values among ${listed}. Pass --column.`);
  const advice = 'Choose one with --column, and any others with --time and --by';
  const orElse = columns.length === 2 ? ', or pass --decimal comma if each line is one number' : '';
  throw report.error('COLUMN', `several columns may hold the values: ${listed}. ${advice}${orElse}.`);
}

/** A feed is often plainer than the files that its index was built from, so it may lack their columns. */
export function withoutAbsent(remembered: ReadOptions, { columns }: TableStart, file: InputFile): InputFile {
  const options = { ...file.options };
  for (const key of ['column', 'time', 'by'] as const) {
    const choices = [remembered[key] ?? []].flat().filter((choice) => choice !== false);
    try {
      for (const choice of choices) findColumn(columns, choice, `--${key}`, file.report.muted());
    } catch (error) {
      if (!isCoded(error)) throw error;
      options[key] = undefined;
      file.report.notice(
        `the index's --${key} ${choices.map(quote).join(', ')} fits no column here, and is set aside.`,
      );
    }
  }
  return { ...file, options };
}

/** From the flags, the header and one row alone. */
export function layoutOf(
  { cells, columns: named }: TableStart,
  oneSeries: boolean,
  { options, report }: InputFile,
): RowLayout {
  const columns = Array.from({ length: Math.max(cells.length, named.length) }, (_, index) =>
    profileOf(named.at(index) ?? { names: [] }, index, [cells], options),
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
  let series = options.by === undefined ? undefined : take(findColumn(columns, options.by, '--by', report));
  const isPlain = isPlainLayout(filled) && free.includes(columns[1]) && value !== 0;

  // With --time none the column is still found, so that it is not taken for the values.
  const notices = options.time === false ? report.muted() : report;
  const axis = options.time
    ? chosenAxis(columns, options.time, free, options, report)
    : (detectAxis(free, options, notices) ?? (isPlain ? chosenAxis(columns, 2, free, options, notices) : undefined));
  axis?.columns.forEach(take);

  if (series === undefined && !oneSeries && free.length > (value === undefined ? 1 : 0)) {
    const named = free.find(isNamedAsSeries);
    const leading = free.filter(({ index }) => index < (value ?? filled.length - 1));
    const column = named ?? leading.find(({ kind, index }) => kind === 'text' || (isPlain && index === 0));
    if (column) series = take(column.index);
    if (column && !named && (filled.length > 3 || column.kind !== 'text'))
      report.notice(`column ${labelOf(column, column.index)} names the series. Pass --by for another, or --series.`);
  }

  value ??= loneValue(columns, free, report);
  return { columns, value, series, axis: options.time === false ? undefined : axis };
}
