// Settles what each column of a table is for.
import type { DecimalMark } from '../../base/parse-number.js';
import { isDated } from '../apply/time-reader.js';
import { markShownBy } from '../cells/cells.js';
import { findColumn, labelOf, listColumns, type Profile, type Shape, uniqueName, varies } from '../cells/columns.js';
import { byColumns, chosenColumns, isWide, type ReadOptions } from '../options.js';
import type { ColumnsPlan, NumberForm, TimePart } from '../recipe.js';
import type { Report } from '../report.js';
import type { InputFile } from '../source.js';
import type { Block } from './blocks.js';
import { rememberedParts } from './fit-recipe.js';
import { isTimeKey } from './partition-keys.js';
import { timeForm } from './time-form.js';
import { isNamed, SERIES_NAME, UNIT_NAME } from './time-names.js';
import { chosenParts, detectParts } from './time-parts.js';
import { checkUnusedParts, refuseUnusedTimes } from './unused-times.js';
import { loneValueColumn, numberColumns } from './value-columns.js';

type Sample = Shape['sample'];

/** Watching a column of text costs about as much as reading one of numbers. */
const MOST_LABELS = 4;

function findParts(free: readonly Profile[], options: ReadOptions, report: Report): TimePart[] | undefined {
  const own = detectParts(
    free.filter(({ fromPath }) => !fromPath),
    options,
    report,
  );
  const withKeys = free.filter(({ fromPath, names }) => !fromPath || isTimeKey(names[0]));
  if ((own && isDated({ parts: own })) || !withKeys.some(({ fromPath }) => fromPath)) return own;
  return detectParts(withKeys, options, report) ?? own;
}

/** The rows that have the same `keys` as the row above. */
function tiesIn(sample: Sample, keys: readonly number[]): number[] {
  return [...sample.keys()].filter((row) => row > 0 && keys.every((key) => sample[row][key] === sample[row - 1][key]));
}

/** Whether `column` counts up by one at each of the `ties`, as an hour or a period does. */
function countsTies(sample: Sample, ties: readonly number[], column: number): boolean {
  const count = (row: number): number => Number(/^\D*(\d+)$/.exec(String(sample[row][column]))?.[1]);
  // A column of row numbers counts up everywhere, so it tells nothing.
  return (
    ties.length > 0 &&
    ties.every((row) => count(row) === count(row - 1) + 1) &&
    sample.some((_, row) => row > 0 && count(row) <= count(row - 1))
  );
}

function labelsAmong(
  spare: readonly Profile[],
  values: readonly Profile[],
  hasTimes: boolean,
  hasTies: boolean,
): ColumnsPlan['labels'] {
  const isOnlyNumber = values.length === 1 && !spare.some(({ kind }) => kind === 'number');
  const labels = spare.flatMap((profile): ColumnsPlan['labels'] => {
    const { index: column, kind, unit, cells } = profile;
    if (kind !== 'text' || unit !== undefined) return [];
    if (isNamed(profile, UNIT_NAME) && (isOnlyNumber || values.some(({ index }) => Math.abs(index - column) === 1)))
      return [{ column, role: 'unit' }];
    if (!hasTimes || (!hasTies && cells.length > 20 && new Set(cells).size > cells.length / 2)) return [];
    if (isNamed(profile, /symbol|ticker|^(sym|sensor|station|device)(_?(id|name))?$/)) return [{ column, role: 'key' }];
    return [
      {
        column,
        role: isNamed(profile, SERIES_NAME) && (!isNamed(profile, /^id$/) || !varies(profile)) ? 'name' : 'other',
      },
    ];
  });
  return labels
    .sort((one, other) => Number(one.role === 'other') - Number(other.role === 'other'))
    .slice(0, MOST_LABELS);
}

function numberForms(numbers: readonly Profile[], { delimiter }: Shape): (column?: Profile) => NumberForm {
  let others: { mark: DecimalMark | undefined } | undefined;
  return (column) => {
    const decimal = column && markShownBy(column.cells);
    if (!decimal)
      others ??= {
        mark: markShownBy(numbers.flatMap(({ kind, cells }) => (kind === 'number' ? cells.slice(0, 100) : []))),
      };
    const holdsText = column && column.kind !== 'number' && column.unit === undefined && new Set(column.cells).size > 3;
    return {
      decimal,
      decimalOfOthers: decimal ?? others?.mark,
      semicolons: delimiter === ';',
      unit: column?.unit,
      holdsText,
    };
  };
}

/** Where `blocks` stand side by side, this plans the one numbered `at`. */
export function planColumns(
  shape: Shape,
  columns: readonly Profile[],
  file: InputFile,
  blocks: readonly Block[] = [],
  at = 0,
): ColumnsPlan {
  const { options, earlier, report } = file;
  const { time, allColumns, skipColumns = 0 } = options;
  const { sample } = shape;
  const block = blocks.at(at);
  const chosen = new Set(chosenColumns(options).map((choice) => findColumn(columns, choice, '--column', report)));
  const by = byColumns(options).map((choice) => findColumn(columns, choice, '--by', report));
  const isInBlock = (column: Profile): boolean => block?.columns.has(column) ?? true;
  const free = columns.filter(
    (column) =>
      column.index >= skipColumns && !chosen.has(column.index) && !by.includes(column.index) && isInBlock(column),
  );
  // Even when times are not wanted, their column is no candidate for the values.
  const found =
    rememberedParts(columns, sample, file) ??
    (time
      ? chosenParts(columns, free, options, report)
      : findParts(free, options, time === false ? report.muted() : report));
  const timeColumns = found?.map(({ column }) => column) ?? [];
  const parts = time === false ? undefined : found;
  const dated = parts !== undefined && isDated({ parts });
  const rest = free.filter(({ index, fromPath }) => !fromPath && !timeColumns.includes(index));
  const isEmpty = ({ kind, names }: Profile): boolean => kind === 'missing' && names.length > 0;

  let values = [...chosen].map((index) => columns[index]).filter(isInBlock);
  if (allColumns) {
    const numbers = new Set(numberColumns(columns, rest));
    // An empty column may have a series already.
    values = rest.filter((column) => numbers.has(column) || (earlier && isEmpty(column)));
  } else if (values.length === 0)
    values = [columns[loneValueColumn(columns, rest, options.delimiter ? undefined : shape.delimiter, report)]];
  if (values.some(({ declared }) => declared === 'date' || declared === 'clock'))
    throw report.error('COLUMN', 'the column of values holds times, not numbers.');
  const isValue = new Set(values);
  const spare = rest.filter((column) => !isValue.has(column));
  const ties = parts ? tiesIn(sample, [...timeColumns, ...by]) : [];

  if (time === undefined && dated) checkUnusedParts(parts, columns, spare, ties.length > 0, report);
  else if (time === undefined && !earlier?.passesOverTimes) refuseUnusedTimes(spare, report);
  if (!parts && options.sort)
    throw report.error('COLUMN', 'found no column of times for --sort. Name one with --time.');
  if (block && dated) {
    const source = `column ${labelOf(columns[timeColumns[0]], timeColumns[0])} (${timeColumns[0] + 1}), the nearest to the left`;
    report.notice(
      `the times of ${listColumns(columns, block.values)} are taken from ${source}. Pass --time for another.`,
    );
  }

  const formOf = numberForms([...spare, ...values], shape);
  const label = by.at(0) ?? rest.find(({ kind, unit }) => kind === 'text' && unit === undefined)?.index;
  const choseValues = options.column === undefined;
  const labels = options.by === false ? [] : labelsAmong(spare, values, parts !== undefined, ties.length > 0);
  const isKnown = ({ index }: Profile): boolean =>
    labels.some(({ column, role }) => column === index && (role === 'key' || role === 'unit'));
  const undecided = spare.filter((column) =>
    column.kind === 'missing'
      ? choseValues || (!parts && time === undefined)
      : choseValues && column.kind === 'text' && !column.declared && !varies(column) && !isKnown(column),
  );
  const leftOut = allColumns ? spare.filter(({ names, kind }) => names.length > 0 || kind !== 'missing') : [];
  return {
    values: values.map((column) => ({ column: column.index, ...formOf(column) })),
    by,
    time: parts && timeForm(parts, columns, sample, label, file),
    needsTimes: parts !== undefined && (dated || time !== undefined || options.sort === true),
    tiesRise: spare.some(({ index }) => countsTies(sample, ties, index)),
    isWide: isWide(options),
    labels,
    undecided: undecided.map(({ index, cells }) => ({ column: index, word: cells.at(0) })),
    lateNumbers: { rule: !choseValues ? 'ignore' : allColumns ? 'add' : 'refuse', form: allColumns ? formOf() : {} },
    leftOut: leftOut.map(({ index }) => index),
    empty: leftOut.filter(isEmpty).map(({ index }) => index),
    besides: blocks.flatMap((other) => (other === block ? [] : other.values)),
    inferred: {
      column: choseValues && !allColumns ? uniqueName(columns, values[0].index) : undefined,
      time:
        time === undefined && dated && parts.length === 1 && blocks.length < 2
          ? uniqueName(columns, timeColumns[0])
          : undefined,
    },
  };
}
