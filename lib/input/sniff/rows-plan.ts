import { Moment } from '../../base/time/parse-time.js';
import { HEADINGS } from '../apply/row-table.js';
import { ArrayRow, type Cell, kindOf, markShownBy } from '../cells/cells.js';
import { type Column, countsUp, findColumn, listColumns, plainName, type Shape } from '../cells/columns.js';
import { loneBy } from '../options.js';
import type { RowsPlan } from '../recipe.js';
import { listOf, quote } from '../report.js';
import type { InputFile } from '../source.js';

/** Where the dates in a header start, if they run to its end. Columns before them, such as a latitude, are no values. */
function firstDated(columns: readonly Column[]): number {
  const moment = new Moment();
  const end = columns.findLastIndex(({ names }) => names.length > 0);
  let first = end + 1;
  while (first > 0 && HEADINGS.read(new ArrayRow([columns[first - 1].names.at(-1) ?? '']), moment)) first--;
  // Names that merely count through 1000 are no years.
  const counts = first > 0 && kindOf(columns[first - 1].names.at(-1)) === 'number';
  return first < end && !counts ? first : 0;
}

const LABEL_NAME = /^(id|index|no|year|label|class|classlabel|target|category|.*_id)$/;

/** The columns of samples, by the header: dates, or names numbered in a row, without the labels on either side. */
function sampleColumns(columns: readonly Column[]): [first: number, end: number] {
  const dated = firstDated(columns);
  const names = columns.map((column) => column.names.at(-1) ?? '');
  if (dated > 0 || names.every((name) => name === '')) return [dated, Infinity];
  const last = names.findLastIndex((name) => name !== '');
  const numbers = names.map((name) => /\d+(?=\D*$)/.exec(name)?.[0]);
  const [from, to] = [numbers.findIndex(Boolean), numbers.findLastIndex(Boolean) + 1];
  const isRun =
    to - from > 2 && to - from > last / 2 && countsUp(numbers.slice(from, to).map((number) => number ?? 'none'));
  if (isRun) return [from, to > last ? Infinity : to];
  const isLabel = (name: string): boolean => LABEL_NAME.test(plainName(name));
  return [
    Math.max(
      0,
      names.findIndex((name) => !isLabel(name)),
    ),
    isLabel(names[last]) ? last : Infinity,
  ];
}

/** Whole numbers of which few differ, beside rows of fractions: the classes of a set of training series. */
function looksLikeClasses(sample: readonly (readonly Cell[])[], column: number): boolean {
  const isWhole = (cell: Cell | undefined): boolean => Number.isInteger(Number(cell));
  const cells = sample.map((row) => Number(row[column]));
  const fractions = sample.every((row) => row.slice(column + 1, column + 4).some((cell) => !isWhole(cell)));
  return sample.length > 1 && fractions && cells.every(isWhole) && (new Set(cells).size <= 64 || countsUp(cells));
}

export function planRows({ columns, sample, delimiter }: Shape, { options, report }: InputFile): RowsPlan {
  const { skipColumns = 0 } = options;
  const choice = loneBy(options, report);
  const by = choice === undefined ? undefined : findColumn(columns, choice, '--by', report);
  const [start, end] = sampleColumns(columns);
  const first = Math.max(skipColumns, start);
  const labels = [...columns.keys()].filter(
    (column) => column >= skipColumns && column !== by && (column < start || column >= end),
  );
  if (labels.length > 0)
    report.notice(
      `the values start in column ${first + 1}. Left out as labels, by the header: ${listColumns(columns, labels)}.`,
    );
  const holdsValues = (_: unknown, column: number): boolean => column >= first && column < end && column !== by;
  const units = new Set(
    columns.filter(holdsValues).flatMap(({ names }) => /[([]([^()[\]\d]+)[)\]]$/.exec(names.at(-1) ?? '')?.[1] ?? []),
  );
  if (units.size > 1) {
    const cause = `the columns are in several units, ${listOf([...units].map(quote))}, so a row is no series`;
    throw report.error('VALUE', `${cause}. Keep the columns of one, or pass --all-columns in place of --rows.`);
  }
  const firstCells = sample.slice(0, 20).map((row) => row.filter(holdsValues).slice(0, 100));
  if (firstCells.every((cells) => cells.length === 0)) {
    const orDelimiter = delimiter === undefined || options.delimiter ? '' : ', or pass --delimiter';
    throw report.error('COLUMN', `no column is left for the values. Lower --skip-columns${orDelimiter}.`);
  }
  if (firstCells.every(([cell]) => ['text', 'date'].includes(kindOf(cell, options.missing)))) {
    const advice = 'Pass --by to name each series after that column, or --skip-columns to ignore it.';
    throw report.error('COLUMN', `the rows start with text. ${advice}`);
  }
  if (
    options.skipColumns === undefined &&
    first === 0 &&
    by !== 0 &&
    !columns[0].names.length &&
    looksLikeClasses(sample, 0)
  ) {
    const advice = 'Pass --skip-columns 1 to leave it out, or --skip-columns 0 to read it as values.';
    throw report.error('AMBIGUOUS', `column 1 looks like labels. ${advice}`);
  }
  return {
    first,
    end: end < Infinity ? end : undefined,
    by,
    form: { decimal: markShownBy(firstCells.flat()), semicolons: delimiter === ';' },
  };
}
