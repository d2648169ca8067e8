import { COLUMN_GAP, fitName, tableHead, tableRow, widthOf, type Column } from '../../output/table-columns.js';
import { printable } from '../../output/escape.js';
import { countOf, formatChange, formatRoughly, formatScore, formatValues } from '../../output/format-numbers.js';
import { timeFormatter } from '../../output/format-times.js';
import { READER } from '../../store/reader.js';
import { type MatchRow, type Result, rowsOf } from '../../output/match-rows.js';
import { sparkline } from '../../output/sparkline.js';
import { summaryTable } from '../../output/followed-summary.js';
import type { Answer } from '../../question/answers-in-chunks.js';
import type { Source } from '../../question/source.js';
import type { Printer, Printing } from './printers.js';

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
function placeColumns(source: Source, screenWidth: number): MatchColumn[] {
  const formatTime = timeFormatter(source[READER].values);
  const widestName = source.series.reduce((widest, { name }) => Math.max(widest, widthOf(printable(name))), 0);
  const nameWidth = Math.min(widestName, WIDEST_NAME, Math.max(8, Math.floor(screenWidth / 4)));
  const longest = source.series.reduce((most, { length }) => Math.max(most, length), 0);
  const hasTimes = source.series.some((series) => series.hasTimes);
  return [
    column('series', nameWidth, ({ place }) => fitName(place.series, nameWidth)),
    ...(hasTimes ? [column('time', formatTime(0).length, ({ place }) => formatTime(place.time))] : []),
    column('offset', String(longest).length, ({ place }) => String(place.offset), true),
  ];
}

function measureColumns({ answer: { scores }, following }: Result): MatchColumn[] {
  const followed = following?.followed;
  const score = column('score', SCORE_WIDTH, (row) => formatScore(row.score ?? NaN), true);
  const changeCell = (row: MatchRow): string => formatChange(row.change ?? NaN, followed?.relative ?? false);
  return [
    ...(scores ? [score] : []),
    ...(followed ? [column(`after ${followed.outlook[0].step}`, VALUE_WIDTH, changeCell, true)] : []),
  ];
}

const END_COLUMNS = [
  column('first', VALUE_WIDTH, ({ values = NO_VALUES }) => formatRoughly(values[0]), true),
  column('last', VALUE_WIDTH, ({ values = NO_VALUES }) => formatRoughly(values[values.length - 1]), true),
];
const VALUES_COLUMN = column('values', 0, ({ values = NO_VALUES }) => formatValues(values));

function describeCount({ count, scores }: Answer, limit?: number): string {
  if (scores) return count > 0 ? `the ${countOf(count, 'nearest', 'nearest')}` : 'no match';
  return countOf(count, 'match', 'matches') + (count === limit ? ' (the limit)' : '');
}

export function tablePrinter(
  { source, output, flags, query }: Printing,
  labelOf: (result: Result) => string | undefined,
): Printer {
  const screenWidth = process.stdout.columns || 100;
  const places = placeColumns(source, screenWidth);

  return async (result) => {
    const { answer, following, number } = result;
    const { pattern } = answer.probe;
    const { length } = pattern;
    const measures = measureColumns(result);
    const room = screenWidth - totalWidth([...places, ...measures]);
    const shapeWidth = Math.min(length, WIDEST_SHAPE, Math.max(NARROWEST_SHAPE, room));
    const shape = column('shape', shapeWidth, ({ values = NO_VALUES }) => sparkline(values, shapeWidth));
    const ends = !flags.values && shape.width + totalWidth(END_COLUMNS) <= room ? END_COLUMNS : [];
    const columns = [...places, shape, ...ends, ...measures, ...(flags.values ? [VALUES_COLUMN] : [])];

    const label = labelOf(result);
    const name = `${number > 1 ? '\n' : ''}Pattern${label ? ` ${printable(label)}` : ''}`;
    const facts = `${countOf(length, 'value')}, ${describeCount(answer, query.limit)}`;
    await output.write(`${name} ${sparkline(pattern, shapeWidth)}  ${facts}\n`);
    if (answer.count > 0) await output.write(tableHead(columns));

    const cellsOf = (row: MatchRow): string[] => columns.map((each) => each.cell(row));
    for await (const rows of rowsOf(source, result, true)) {
      await output.write(rows.map((row) => tableRow(columns, cellsOf(row))).join(''));
    }
    if (following) await output.write(`\n${summaryTable(following.followed)}`);
  };
}
