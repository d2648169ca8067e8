import { SAMPLE_ROWS } from '../../cells/columns.js';
import { decodeText } from '../../cells/decode.js';
import { Scanner } from '../../cells/scanner.js';
import type { TableLayout } from '../../cells/text-rows.js';
import type { Read } from '../../recipe.js';
import { MAX_LINE_LENGTH, quote } from '../../report.js';
import { chooseDelimiter, sampleRows } from '../../sniff/delimiter.js';
import { findLayout } from '../../sniff/header.js';
import type { InputFile } from '../../source.js';
import { startBody } from '../create-table.js';
import { readSmall } from './familiar.js';

const SAMPLE_LENGTH = 1 << 18;

/**
 * The same start of the text however it arrives, and long enough to hold a few rows after the skipped lines.
 * There is no sample where that is the whole text.
 */
async function readStart(passages: AsyncGenerator<string>, skipLines: number): Promise<[all: string, sample?: string]> {
  let [text, lines, bodyStart] = ['', 0, 0];
  for (let passage = await passages.next(); !passage.done; passage = await passages.next()) {
    const offset = text.length;
    text += passage.value;
    for (let at = passage.value.indexOf('\n'); at >= 0; at = passage.value.indexOf('\n', at + 1)) {
      if (++lines === skipLines) bodyStart = offset + at;
      const length = offset + at - bodyStart;
      const enough = lines > skipLines + 8 && length > SAMPLE_LENGTH;
      if (enough || lines > skipLines + 8 * SAMPLE_ROWS) return [text, text.slice(0, offset + at + 1)];
    }
    if (text.length - bodyStart > 2 * MAX_LINE_LENGTH) return [text, text];
  }
  return [text];
}

function layoutOf(sampleText: string, file: InputFile): TableLayout {
  const delimiter = chooseDelimiter(sampleText, file);
  return findLayout(sampleRows(sampleText, delimiter, SAMPLE_ROWS, file), delimiter, file);
}

/** Takes the rest of a file's text, passage by passage. */
interface Rest {
  push(text: string): void;
  finish(): Iterable<Read>;
}

function startTable(scanner: Scanner, layout: TableLayout, file: InputFile): Rest {
  const [body, finish] = startBody(layout, file);
  for (let line = 1; line < layout.body[0].line; line++) scanner.skipLine();
  body.read(scanner);
  return {
    push(text) {
      if (!body.ended) scanner.push(text);
      body.read(scanner);
    },
    finish() {
      scanner.end();
      body.read(scanner);
      return finish();
    },
  };
}

/** The sample held no data. That is right for an empty file or a lone header, and else a fault to report. */
function startNothing(scanner: Scanner, layout: TableLayout, { options, report }: InputFile): Rest {
  for (let line = 0; line < (options.skipLines ?? 0); line++) if (!scanner.skipLine()) break;
  let headersLeft = layout.headers.length;
  const check = (): void => {
    while (scanner.next()) {
      if (scanner.isComment || scanner.isBlank()) continue;
      const cells = scanner.cells();
      const isHeader = headersLeft-- > 0 && (cells.length > 1 || /^\p{L}+$/u.test(cells[0]) || options.header);
      if (isHeader) continue;
      const advice = 'Pass --skip-lines if a long preamble comes first, or --format.';
      throw report.error('FORMAT', `found no numbers, only ${quote(cells.join(' '))}. ${advice}`, scanner.line);
    }
  };
  return {
    push(text) {
      scanner.push(text);
      check();
    },
    finish() {
      scanner.end();
      check();
      return [{ name: '', values: new Float64Array(0) }];
    },
  };
}

function startReading(text: string, layout: TableLayout, file: InputFile): Rest {
  const scanner = new Scanner(layout.delimiter, file.report);
  scanner.push(text);
  return (layout.body.length > 0 ? startTable : startNothing)(scanner, layout, file);
}

export async function readCsv(file: InputFile): Promise<Iterable<Read>> {
  const passages = decodeText(file);
  const [start, sample] = await readStart(passages, file.options.skipLines ?? 0);
  if (sample === undefined) {
    return readSmall(
      start,
      file,
      (reader) => layoutOf(`${start}\n`, reader),
      (layout, reader) => startReading(start, layout, reader).finish(),
    );
  }
  const rest = startReading(start, layoutOf(sample, file), file);
  for await (const passage of passages) rest.push(passage);
  return rest.finish();
}
