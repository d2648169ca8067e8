import type { Series } from '../../../base/types.js';
import { MAX_LINE_LENGTH, quote } from '../../report.js';
import type { InputFile } from '../../source.js';
import { kindOf } from '../../cells/cells.js';
import { createTable } from '../../apply/row-table.js';
import { SAMPLE_ROWS } from '../../apply/column-table.js';
import { Body } from '../../apply/body.js';
import { decodeText } from '../../cells/decode.js';
import { chooseDelimiter, sampleRows } from '../../sniff/delimiter.js';
import { readSmall, type Dialect } from './familiar.js';
import { findLayout } from '../../sniff/header.js';
import { Scanner } from '../../cells/scanner.js';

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

function findDialect(sampleText: string, file: InputFile): Dialect {
  const delimiter = chooseDelimiter(sampleText, file);
  return { delimiter, layout: findLayout(sampleRows(sampleText, delimiter, SAMPLE_ROWS, file), delimiter, file) };
}

/** Takes the rest of a file's text, passage by passage. */
interface Rest {
  push(text: string): void;
  finish(): Iterable<Series>;
}

function startTable(scanner: Scanner, { delimiter, layout }: Dialect, file: InputFile): Rest {
  const { rows, column, allColumns, by, time } = file.options;
  const sample = layout.body.map(({ cells }) => cells);
  const isOneList = sample.length === 1 && sample[0].length > 2 && layout.headers.length === 0;
  const asRow =
    isOneList && !rows && !column && !allColumns && !by && !time && sample[0].every((cell) => kindOf(cell) !== 'date');
  const reader = asRow ? { ...file, options: { ...file.options, rows: true } } : file;
  const guessed = file.options.delimiter === undefined ? delimiter : undefined;
  const shape = { columns: layout.columns, sample, delimiter: guessed, semicolons: delimiter === ';' };
  const body = new Body(scanner, createTable(shape, reader), layout, delimiter, reader);
  for (let line = 1; line < layout.body[0].line; line++) scanner.skipLine();
  body.read();
  return {
    push(text) {
      if (!body.ended) scanner.push(text);
      body.read();
    },
    finish() {
      scanner.end();
      body.read();
      if (!asRow) return body.finish();
      const series = [...body.finish()];
      return series.length === 1 ? [{ ...series[0], name: '' }] : series;
    },
  };
}

/** The sample held no data. That is right for an empty file or a lone header, and else a fault to report. */
function startNothing(scanner: Scanner, { layout }: Dialect, { options, report }: InputFile): Rest {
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

function startReading(text: string, dialect: Dialect, file: InputFile): Rest {
  const scanner = new Scanner(dialect.delimiter, file.report);
  scanner.push(text);
  return (dialect.layout.body.length > 0 ? startTable : startNothing)(scanner, dialect, file);
}

export async function readCsv(file: InputFile): Promise<Iterable<Series>> {
  const passages = decodeText(file);
  const [start, sample] = await readStart(passages, file.options.skipLines ?? 0);
  if (sample === undefined) {
    return readSmall(
      start,
      file,
      (reader) => findDialect(`${start}\n`, reader),
      (dialect, reader) => startReading(start, dialect, reader).finish(),
    );
  }
  const rest = startReading(start, findDialect(sample, file), file);
  for await (const passage of passages) rest.push(passage);
  return rest.finish();
}
