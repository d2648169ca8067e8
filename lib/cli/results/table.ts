import type { Place, TypedArray } from '../../index.js';
import { COLUMN_GAP, fitName, tableHead, tableRow, widthOf, type Column } from '../text/table-columns.js';
import { printable } from '../text/escape.js';
import { countOf, formatRoughly } from '../text/format-numbers.js';
import type { Output } from '../terminal/output.js';
import type { Searchable } from '../sources/searchable.js';
import { timeFormatter } from '../text/format-times.js';
import { runsOf } from './find-matches.js';
import type { Printer } from './printers.js';
import { sparkline } from './sparkline.js';

const RUN_LENGTH = 64;
const WIDEST_NAME = 28;
const WIDEST_SHAPE = 40;
const NARROWEST_SHAPE = 10;
const VALUE_WIDTH = 10;

interface MatchColumn extends Column {
  cell(place: Place, values: TypedArray): string;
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
    column('series', nameWidth, ({ series }) => fitName(series, nameWidth)),
    ...(hasTimes ? [column('time', formatTime(0).length, ({ time }) => formatTime(time))] : []),
    column('offset', String(longest).length, ({ offset }) => String(offset), true),
  ];
}

const VALUE_COLUMNS = [
  column('first', VALUE_WIDTH, (_, values) => formatRoughly(values[0]), true),
  column('last', VALUE_WIDTH, (_, values) => formatRoughly(values[values.length - 1]), true),
];

export function tablePrinter(source: Searchable, output: Output, numbered: boolean, limit?: number): Printer {
  const screenWidth = process.stdout.columns || 100;
  const places = placeColumns(source, screenWidth);
  const room = screenWidth - totalWidth(places);

  return async (found, number) => {
    const { length } = found.pattern;
    const shapeWidth = Math.min(length, WIDEST_SHAPE, Math.max(NARROWEST_SHAPE, room));
    const shape = column('shape', shapeWidth, (_, values) => sparkline(values, shapeWidth));
    const hasRoom = shape.width + totalWidth(VALUE_COLUMNS) <= room;
    const columns = [...places, shape, ...(hasRoom ? VALUE_COLUMNS : [])];

    const title = `${number > 1 ? '\n' : ''}Pattern${numbered ? ` ${number}` : ''} ${sparkline(found.pattern, shapeWidth)}`;
    const matches = countOf(found.count, 'match', 'matches') + (found.count === limit ? ' (the limit)' : '');
    await output.write(`${title}  ${countOf(length, 'value')}, ${matches}\n`);
    if (found.count > 0) await output.write(tableHead(columns));

    const rowAt = async (position: number): Promise<string> => {
      const place = source.resolve(position);
      const values = await source.extract(position, position + length);
      const cells = columns.map((each) => each.cell(place, values));
      return tableRow(columns, cells);
    };
    for await (const run of runsOf(found, RUN_LENGTH)) {
      await output.write((await Promise.all(Array.from(run, rowAt))).join(''));
    }
  };
}
