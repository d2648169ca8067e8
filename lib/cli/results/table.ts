import type { QueryFlags } from '../arguments/query-flags.js';
import { COLUMN_GAP, fitName, tableHead, tableRow, widthOf, type Column } from '../../output/table-columns.js';
import { printable } from '../../output/escape.js';
import { countOf, formatChange, formatRoughly, formatScore, formatValues } from '../../output/format-numbers.js';
import type { Output } from '../terminal/output.js';
import type { Searchable } from '../sources/searchable.js';
import { timeFormatter } from '../../output/format-times.js';
import type { Found } from './find-matches.js';
import { rowsOf, type MatchRow } from './match-rows.js';
import type { Printer } from './printers.js';
import { sparkline } from '../../output/sparkline.js';
import { summaryTable } from '../../output/followed-summary.js';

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
function placeColumns(source: Searchable, screenWidth: number): MatchColumn[] {
  const formatTime = timeFormatter(source);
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

function measureColumns({ scores, followed }: Found): MatchColumn[] {
  const score = column('score', SCORE_WIDTH, (row) => formatScore(row.score ?? NaN), true);
  const changeCell = (row: MatchRow): string => formatChange(row.change ?? NaN, followed?.relative ?? false);
  return [
    ...(scores ? [score] : []),
    ...(followed ? [column(`after ${followed.steps}`, VALUE_WIDTH, changeCell, true)] : []),
  ];
}

const END_COLUMNS = [
  column('first', VALUE_WIDTH, ({ values = NO_VALUES }) => formatRoughly(values[0]), true),
  column('last', VALUE_WIDTH, ({ values = NO_VALUES }) => formatRoughly(values[values.length - 1]), true),
];
const VALUES_COLUMN = column('values', 0, ({ values = NO_VALUES }) => formatValues(values));

function describeCount({ count, scores }: Found, limit?: number): string {
  if (scores) return count > 0 ? `the ${countOf(count, 'nearest', 'nearest')}` : 'no match';
  return countOf(count, 'match', 'matches') + (count === limit ? ' (the limit)' : '');
}

export function tablePrinter(source: Searchable, output: Output, flags: QueryFlags): Printer {
  const screenWidth = process.stdout.columns || 100;
  const places = placeColumns(source, screenWidth);

  return async (found, number) => {
    const { length } = found.pattern;
    const measures = measureColumns(found);
    const room = screenWidth - totalWidth([...places, ...measures]);
    const shapeWidth = Math.min(length, WIDEST_SHAPE, Math.max(NARROWEST_SHAPE, room));
    const shape = column('shape', shapeWidth, ({ values = NO_VALUES }) => sparkline(values, shapeWidth));
    const ends = !flags.values && shape.width + totalWidth(END_COLUMNS) <= room ? END_COLUMNS : [];
    const columns = [...places, shape, ...ends, ...measures, ...(flags.values ? [VALUES_COLUMN] : [])];

    const name = `${number > 1 ? '\n' : ''}Pattern${flags.patterns === undefined ? '' : ` ${number}`}`;
    const facts = `${countOf(length, 'value')}, ${describeCount(found, flags.limit)}`;
    await output.write(`${name} ${sparkline(found.pattern, shapeWidth)}  ${facts}\n`);
    if (found.count > 0) await output.write(tableHead(columns));

    const cellsOf = (row: MatchRow): string[] => columns.map((each) => each.cell(row));
    for await (const rows of rowsOf(source, found, true)) {
      await output.write(rows.map((row) => tableRow(columns, cellsOf(row))).join(''));
    }
    if (found.followed) await output.write(`\n${summaryTable(found.followed)}`);
  };
}
