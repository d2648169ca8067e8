// The other readers study hundreds of rows before they give one. A live pipe has to be read from its first.
import { isCoded } from '../../base/errors.js';
import { ArrayRow, isData, kindOf } from '../cells/cells.js';
import { namesMatch, plainName, type Quantity } from '../cells/columns.js';
import { decodeText, encodingError } from '../cells/decode.js';
import { Scanner } from '../cells/scanner.js';
import { rowIn, splitLine } from '../cells/text-rows.js';
import { MAX_LINE_LENGTH, type Report } from '../report.js';
import { inOwnDialect } from '../sniff/fit-recipe.js';
import type { InputFile } from '../source.js';
import { layoutOf } from './row-layout.js';
import { type LiveRow, RowReader } from './row-reader.js';
import { type Line, TableFinder, type TableStart } from './table-start.js';

export interface LiveOptions {
  /** No column names the series. */
  oneSeries?: boolean;
  /** What the index's series are of. A header must name one of them. */
  quantities?: readonly Quantity[];
  /** Gets the error of each row that cannot be read, which is then left out. Default: throw it. */
  onBadRow?: (error: Error) => void;
}

interface Table extends TableStart {
  scanner: Scanner;
  reader: RowReader;
}

/** Skipping a header that has other columns, or has them elsewhere, would leave all later rows read wrongly. */
function refuseOtherHeader({ delimiter, columns }: TableStart, text: string, line: number, report: Report): void {
  const cells = splitLine(text, delimiter);
  const isName = (cell: string): boolean => columns.some(({ names }) => namesMatch(names, cell));
  const isSame =
    cells.length === columns.length &&
    cells.every((cell, at) => columns[at].names.some((name) => plainName(name) === plainName(cell)));
  if (isSame || cells.some((cell) => isData(kindOf(cell))) || !cells.filter(Boolean).some(isName)) return;
  throw report.error(
    'COLUMN',
    'this header differs from the first, so the rows below it do not fit. Watch them apart.',
    line,
  );
}

function rethrow(error: Error): never {
  throw error;
}

/** The rows of each chunk of input, as soon as their lines have ended. Take all of one chunk before the next. */
export async function* liveRows(
  file: InputFile,
  { oneSeries = false, quantities = [], onBadRow = rethrow }: LiveOptions = {},
): AsyncGenerator<Iterable<LiveRow>> {
  const { options, report } = file;
  const finder = new TableFinder(file);
  let table: Table | undefined;
  let number = 0;

  function rowOf(from: Table, { text, number: line }: Line): LiveRow | undefined {
    // Files that are joined repeat their header.
    if (from.headerLines.includes(text)) return undefined;
    const { scanner, reader } = from;
    try {
      if (text.includes('\ufffd')) throw encodingError(file, line);
      const cells = /^[#%/]/.test(text) ? rowIn(text, from.delimiter, from.cells) : undefined;
      if (cells) return reader.read(new ArrayRow(cells), line);
      scanner.push(`${text}\n`);
      // Waiting for the other quote would silence the feed.
      if (!scanner.next()) throw report.error('FORMAT', 'a quote is not closed on its line.', line);
      if (scanner.isComment || (scanner.mayBeBlank() && scanner.isBlank() && !reader.takesBlankRows)) return undefined;
      return reader.read(scanner, line);
    } catch (error) {
      if (!isCoded(error)) throw error;
      // The old scanner may still hold the line.
      from.scanner = new Scanner(from.delimiter, report);
      refuseOtherHeader(from, text, line, report);
      onBadRow(error);
      return undefined;
    }
  }

  function* firstRows(start: TableStart | undefined): Generator<LiveRow> {
    if (!start) return;
    const reader = new RowReader(
      layoutOf(start, oneSeries, quantities, file),
      start.delimiter,
      inOwnDialect(file, start.delimiter),
    );
    table = { ...start, scanner: new Scanner(start.delimiter, report), reader };
    for (const line of start.body) {
      const row = rowOf(table, line);
      if (row) yield row;
    }
  }

  function* rowsOf(lines: readonly string[]): Generator<LiveRow> {
    for (const text of lines) {
      if (++number <= (options.skipLines ?? 0)) continue;
      if (!table) yield* firstRows(finder.take({ text, number }, onBadRow));
      else {
        const row = rowOf(table, { text, number });
        if (row) yield row;
      }
    }
  }

  /** The start of a line that has not ended. Absent while the rest of one that is too long goes by. */
  let rest: string | undefined = '';
  for await (const text of decodeText(file, false)) {
    const lines = text.split('\n');
    if (rest !== undefined && rest.length + lines[0].length >= MAX_LINE_LENGTH) {
      onBadRow(report.error('LIMIT', `a row may have up to ${MAX_LINE_LENGTH} characters.`, ++number));
      rest = undefined;
    }
    if (rest === undefined) lines.shift();
    else lines[0] = rest + lines[0];
    rest = lines.pop();
    yield rowsOf(lines);
  }
  if (rest) yield rowsOf([rest]);
  if (!table) yield firstRows(finder.end());
}
