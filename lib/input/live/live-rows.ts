// The readers of lib/input study hundreds of rows before they give one. A live pipe has to be read from its first.
import { MAX_LINE_LENGTH } from '../report.js';
import type { InputFile } from '../source.js';
import { decodeText } from '../text/decode.js';
import { Scanner } from '../text/scanner.js';
import { Preamble } from './table-start.js';
import { layoutOf } from './row-layout.js';
import { type LiveRow, RowReader } from './row-reader.js';

interface Table {
  scanner: Scanner;
  reader: RowReader;
  headerLines: readonly string[];
}

/** The rows of each chunk of input, as soon as their lines have ended. Take all of one chunk before the next. */
export async function* liveRows(file: InputFile, oneSeries: boolean): AsyncGenerator<Iterable<LiveRow>> {
  const { options, report } = file;
  const preamble = new Preamble(file);
  let table: Table | undefined;
  let line = 0;

  function tableFrom(text: string): Table | undefined {
    const start = preamble.take(text, line);
    if (!start) return undefined;
    const reader = new RowReader(layoutOf(start, oneSeries, file), start.delimiter, file);
    return { scanner: new Scanner(start.delimiter, report), reader, headerLines: start.headerLines };
  }

  function* rowsOf(lines: readonly string[]): Generator<LiveRow> {
    for (const text of lines) {
      if (++line <= (options.skipLines ?? 0)) continue;
      table ??= tableFrom(text);
      // Files that are joined repeat their header.
      if (!table || table.headerLines.includes(text)) continue;
      const { scanner, reader } = table;
      scanner.push(`${text}\n`);
      // Waiting for the other quote would silence the feed.
      if (!scanner.next()) throw report.error('FORMAT', 'a quote is not closed on its line.', line);
      if (scanner.isComment || (scanner.mayBeBlank() && scanner.isBlank() && !reader.takesBlankRows)) continue;
      yield reader.read(scanner, line);
    }
  }

  let rest = '';
  for await (const text of decodeText(file)) {
    const lines = text.split('\n');
    lines[0] = rest + lines[0];
    if (lines[0].length >= MAX_LINE_LENGTH)
      throw report.error('LIMIT', `a row may have up to ${MAX_LINE_LENGTH} characters.`, line + 1);
    rest = lines.pop() ?? '';
    yield rowsOf(lines);
  }
  if (rest !== '') yield rowsOf([rest]);
  if (!table) preamble.end();
}
