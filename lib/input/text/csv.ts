import type { Series } from '../../types.js';
import { MAX_LINE_LENGTH, quote } from '../report.js';
import type { InputFile } from '../source.js';
import { kindOf } from '../table/cells.js';
import { createTable } from '../table/row-table.js';
import { SAMPLE_ROWS, type Table } from '../table/table.js';
import { decodeText } from './decode.js';
import { chooseDelimiter, isData, sampleRows } from './delimiter.js';
import { findLayout, type Layout } from './header.js';
import { Scanner } from './scanner.js';

const SAMPLE_LENGTH = 1 << 18;
const TOTAL = /^((grand |sub)?totals?|sum(me)?|gesamt|average|mean)\b/i;

/** Hands the rows of data to a table, and decides what to do with those that do not fit. */
class Body {
  readonly #width: number;
  /** Text that is a footer if no data follows it, and else an error. */
  #stray: { error: unknown; text: string; line: number } | undefined;
  #blankLines: number[] = [];
  #totalLine = 0;

  constructor(
    private readonly row: Scanner,
    private readonly table: Table,
    private readonly layout: Layout,
    private readonly delimiter: string,
    private readonly file: InputFile,
  ) {
    this.#width = layout.columns.length;
  }

  read(): void {
    const { row, table } = this;
    while (row.next()) {
      if (row.isComment) {
        this.#warnIfCommentLooksLikeData();
        continue;
      }
      if (row.mayBeBlank() && row.isBlank()) {
        if (!table.needsTimes && !this.file.options.rows) this.#blankLines.push(row.line);
        continue;
      }
      try {
        if (row.width !== this.#width) this.#checkWidth();
        if (this.#blankLines.length > 0) this.#passBlankLines();
        table.add(row, row.line);
      } catch (error) {
        this.#setAside(error);
        continue;
      }
      if (this.#stray) throw this.#stray.error;
      if (!table.needsTimes && this.#width > 1) this.#totalLine = TOTAL.test(row.cell(0)!) ? row.line : 0;
    }
  }

  finish(): Series[] {
    const { report } = this.file;
    if (this.#stray) report.notice(`skipped the text below the table: ${quote(this.#stray.text)}.`, this.#stray.line);
    if (this.#totalLine) report.notice('the last row looks like a total, but is read as data.', this.#totalLine);
    return this.table.finish();
  }

  #warnIfCommentLooksLikeData(): void {
    const { row, delimiter } = this;
    const text = row.cell(0)!;
    // A spreadsheet shows a number too wide for its cell as ####.
    if (this.#width > 1 ? delimiter !== ' ' && text.split(delimiter).length === this.#width : /^#{3,}$/.test(text)) {
      this.file.report.noticeOnce('rows that start with #, % or // are skipped as comments.', row.line);
    }
  }

  /** With no times to go by, an empty line between values may be a gap. */
  #passBlankLines(): void {
    const { options, report } = this.file;
    if (options.missing?.includes('')) {
      for (const line of this.#blankLines) this.table.add({ width: 0, cell: () => null }, line);
    } else report.noticeOnce('empty rows are skipped. Pass --missing "" to read them as gaps.', this.#blankLines[0]);
    this.#blankLines = [];
  }

  #checkWidth(): void {
    const { row, delimiter } = this;
    const { options, report } = this.file;
    const isNote = row.width === 1 && kindOf(row.cell(0), options.missing) === 'text';
    if (options.rows && !isNote) return;
    const mismatch = (advice: string): Error =>
      report.error(
        'FORMAT',
        `the table has ${this.#width} columns, but this row has ${row.width}. ${advice}`,
        row.line,
      );
    if (row.width > this.#width) {
      for (let column = this.#width; column < row.width; column++) {
        const cell = row.cell(column);
        // Remarks often trail a table that is laid out with spaces.
        if (cell === '' || (delimiter === ' ' && kindOf(cell) !== 'number')) continue;
        throw mismatch('Quote cells that hold the delimiter, or pass --delimiter, --header or --rows.');
      }
    } else if (isNote) throw mismatch(`Remove the text ${quote(row.cell(0))}, or start it with #.`);
    else if (delimiter === ' ' && this.layout.body.some(({ cells }) => kindOf(cells[row.width]) === 'number')) {
      throw mismatch('Between spaces an empty cell cannot be told from the next: write NaN in it.');
    } else report.noticeOnce('some rows have too few cells. The last ones are read as empty.', row.line);
  }

  #setAside(error: unknown): void {
    const { row, table, layout } = this;
    const cells = row.cells();
    const repeatsHeader = layout.headers.some((names) => names.every((name, column) => name === cells[column]));
    if (repeatsHeader && table.needsTimes) return;
    const kinds = cells.map((cell) => kindOf(cell));
    const isTotal = cells.some((cell) => TOTAL.test(cell)) && !kinds.includes('date');
    const isFooter = table.needsTimes ? isTotal || !kinds.some(isData) : this.#width > 1 && row.width === 1;
    if (!isFooter || (row.width === 1 && kinds[0] !== 'text')) throw this.#stray?.error ?? error;
    this.#stray ??= { error, text: cells.join(' ').trim(), line: row.line };
  }
}

/** The same start of the text however it arrives, and long enough to hold a few rows after the skipped lines. */
async function readStart(pieces: AsyncGenerator<string>, skipLines: number): Promise<[all: string, sample: string]> {
  let [text, lines, bodyStart] = ['', 0, 0];
  for (let piece = await pieces.next(); !piece.done; piece = await pieces.next()) {
    const offset = text.length;
    text += piece.value;
    for (let at = piece.value.indexOf('\n'); at >= 0; at = piece.value.indexOf('\n', at + 1)) {
      if (++lines === skipLines) bodyStart = offset + at;
      const length = offset + at - bodyStart;
      const enough = lines > skipLines + 8 && length > SAMPLE_LENGTH;
      if (enough || lines > skipLines + 8 * SAMPLE_ROWS) return [text, text.slice(0, offset + at + 1)];
    }
    if (text.length - bodyStart > 2 * MAX_LINE_LENGTH) return [text, text];
  }
  return [text, `${text}\n`];
}

export async function readCsv(file: InputFile): Promise<Series[]> {
  const { skipLines = 0, rows, column, by, time } = file.options;
  const pieces = decodeText(file);
  const [start, sampleText] = await readStart(pieces, skipLines);
  const delimiter = chooseDelimiter(sampleText, file);
  const layout = findLayout(sampleRows(sampleText, delimiter, SAMPLE_ROWS, file), delimiter, file);
  const sample = layout.body.map(({ cells }) => cells);
  const scanner = new Scanner(delimiter, file.report);
  scanner.push(start);
  if (sample.length === 0) return readNothing(scanner, pieces, layout, file);

  const isOneList = sample.length === 1 && sample[0].length > 2 && layout.headers.length === 0;
  const asRow = isOneList && !rows && !column && !by && !time && sample[0].every((cell) => kindOf(cell) !== 'date');
  const reader = asRow ? { ...file, options: { ...file.options, rows: true } } : file;
  const table = createTable({ columns: layout.columns, sample, semicolons: delimiter === ';' }, reader);
  const body = new Body(scanner, table, layout, delimiter, reader);
  for (let line = 1; line < layout.body[0].line; line++) scanner.skipLine();
  body.read();
  for await (const piece of pieces) {
    scanner.push(piece);
    body.read();
  }
  scanner.end();
  body.read();
  const series = body.finish();
  return asRow && series.length === 1 ? [{ ...series[0], name: '' }] : series;
}

/** The sample held no data. That is right for an empty file or a lone header, and else a fault to report. */
async function readNothing(
  scanner: Scanner,
  pieces: AsyncGenerator<string>,
  layout: Layout,
  { options, report }: InputFile,
): Promise<Series[]> {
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
  for await (const piece of pieces) {
    scanner.push(piece);
    check();
  }
  scanner.end();
  check();
  return [{ name: '', values: new Float64Array(0) }];
}
