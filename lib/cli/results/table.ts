import { printable } from '../../output/escape.js';
import { summaryTable } from '../../output/followed-summary.js';
import { countOf, formatChange, formatRoughly, formatScore, formatValues } from '../../output/format-numbers.js';
import { timeFormatter } from '../../output/format-times.js';
import type { MatchRow } from '../../output/match-lines.js';
import { sparkline } from '../../output/sparkline.js';
import { type Column, COLUMN_GAP, fitName, tableHead, tableRow, widthOf } from '../../output/table-columns.js';
import type { PatternQuery } from '../../question/asking.js';
import type { Followed } from '../../question/replies.js';
import { eachOf, type SeriesList } from '../../store/value-source.js';
import { describeLengths, labeller, type Printed, type Printer, type Printing, rowsOf } from './printing.js';

const WIDEST_NAME = 28;
const WIDEST_SHAPE = 40;
const NARROWEST_SHAPE = 10;
const VALUE_WIDTH = 10;
const SCORE_WIDTH = 7;
const NO_VALUES = new Float64Array();

interface MatchColumn extends Column {
  cell(row: MatchRow): string;
}

function totalWidth(columns: readonly Column[]): number {
  return columns.reduce((sum, { width }) => sum + width + COLUMN_GAP.length, 0);
}

function column(title: string, width: number, cell: MatchColumn['cell'], alignRight = false): MatchColumn {
  return { title, width: Math.max(width, title.length), cell, alignRight };
}

/** Widths come from the index and not from the matches, which are printed as they come. */
function placeColumns(list: SeriesList, screenWidth: number): MatchColumn[] {
  const formatTime = timeFormatter(list);
  let [widestName, longest] = [0, 0];
  for (const { name, length } of eachOf(list.series))
    [widestName, longest] = [Math.max(widestName, widthOf(printable(name))), Math.max(longest, length)];
  const nameWidth = Math.min(widestName, WIDEST_NAME, Math.max(8, Math.floor(screenWidth / 4)));
  return [
    column('series', nameWidth, (row) => fitName(row.series, nameWidth)),
    ...(list.hasTimes ? [column('time', formatTime(0).length, (row) => formatTime(row.time))] : []),
    column('offset', String(longest).length, (row) => String(row.offset), true),
  ];
}

function measureColumns({ scores, probe, result: { outlook, relative = false } }: Printed): MatchColumn[] {
  const score = column('score', SCORE_WIDTH, (row) => formatScore(row.score ?? NaN), true);
  const changeCell = (row: MatchRow): string => formatChange(row.change ?? NaN, relative);
  return [
    ...(scores ? [score] : []),
    ...(probe.stretched ? [column('length', 0, (row) => String(row.length), true)] : []),
    ...(outlook ? [column(`after ${outlook[0].step}`, VALUE_WIDTH, changeCell, true)] : []),
  ];
}

const END_COLUMNS = [
  column('first', VALUE_WIDTH, ({ window: values = NO_VALUES }) => formatRoughly(values[0]), true),
  column('last', VALUE_WIDTH, ({ window: values = NO_VALUES }) => formatRoughly(values[values.length - 1]), true),
];
const VALUES_COLUMN = column('values', 0, ({ window: values = NO_VALUES }) => formatValues(values));

function describeCount(
  { result: { count, signals }, scores }: Printed,
  { limit, overlap = signals && 'first' }: PatternQuery,
): string {
  if (scores && count > 0 && overlap === 'first') return `the ${countOf(count, 'nearest signal')}`;
  if (scores) return count > 0 ? `the ${countOf(count, 'nearest', 'nearest')}` : 'no match';
  return countOf(count, 'match', 'matches') + (count === limit ? ' (the limit)' : '');
}

export function tablePrinter(printing: Printing): Printer {
  const { values: source, output, flags, query } = printing;
  const labelOf = labeller(printing);
  const screenWidth = process.stdout.columns || 100;
  const places = placeColumns(source, screenWidth);

  return async (printed) => {
    const { result, number } = printed;
    const { pattern } = printed.probe;
    const { length } = pattern;
    const measures = measureColumns(printed);
    const spare = screenWidth - totalWidth([...places, ...measures]);
    const shapeWidth = Math.min(length, WIDEST_SHAPE, Math.max(NARROWEST_SHAPE, spare));
    const shape = column('shape', shapeWidth, ({ window: values = NO_VALUES }) => sparkline(values, shapeWidth));
    const ends = !flags.values && shape.width + totalWidth(END_COLUMNS) <= spare ? END_COLUMNS : [];
    const columns = [...places, shape, ...ends, ...measures, ...(flags.values ? [VALUES_COLUMN] : [])];

    const label = labelOf(printed);
    const name = `${number > 1 ? '\n' : ''}Pattern${label ? ` ${printable(label)}` : ''}`;
    const facts = `${describeLengths(printed.probe)}, ${describeCount(printed, query)}`;
    await output.write(`${name} ${sparkline(pattern, shapeWidth)}  ${facts}\n`);
    if (result.count > 0) await output.write(tableHead(columns));

    const cellsOf = (row: MatchRow): string[] => columns.map((each) => each.cell(row));
    for await (const rows of rowsOf(source, printed, true)) {
      await output.write(rows.map((row) => tableRow(columns, cellsOf(row))).join(''));
    }
    if (result.outlook) await output.write(`\n${summaryTable(result as Followed, query)}`);
  };
}
