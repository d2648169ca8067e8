import { type CellKind, kindOf } from '../cells/cells.js';
import type { Column } from '../cells/columns.js';
import { areMeasurements } from '../cells/unit.js';
import { quote } from '../report.js';
import { chooseDelimiter, type SampleRow, sampleRows } from '../sniff/delimiter.js';
import { layoutBelow } from '../sniff/header.js';
import type { InputFile } from '../source.js';

const MOST_LINES = 200;
const DECLARED_DELIMITER = /^"?sep=."?$/i;
const LIKE_A_NUMBER = /^[-+.]?\d/;
const JSON_OR_BINARY = /^\s*(\{\s*("|$)|\[\s*([[{]|$)|\[[^\]]*,)|\0[^\0]/;

/** What the lines up to the first number show. */
export interface TableStart {
  delimiter: string;
  columns: readonly Column[];
  /** The newest row, which shows what each column holds. */
  cells: string[];
  /** The header's rows as they were written. */
  headerLines: string[];
  /** The lines that have come, from the first row of data on. */
  body: Line[];
}

export interface Line {
  text: string;
  number: number;
}

/** Every row counts in offsets, so one with a time or a gap must not pass for a header. `model` is a row of data. */
function firstOfData(rows: readonly SampleRow[], model: readonly string[], missing?: readonly string[]): number {
  const wanted = model.map((cell) => kindOf(cell, missing));
  const kinds = rows.map(({ cells }) => cells.map((cell) => kindOf(cell, missing)));
  const isDated = (row: CellKind[]): boolean =>
    row.length === wanted.length && row.some((kind, at) => kind === 'date' && wanted[at] === 'date');
  const isGap = (row: CellKind[]): boolean =>
    row.length === wanted.length &&
    row.every((kind, at) => kind === (wanted[at] === 'number' ? 'missing' : wanted[at]));
  const dated = kinds.findIndex(isDated);
  let first = dated < 0 ? rows.length - 1 : dated;
  while (first > 0 && isGap(kinds[first - 1])) first--;
  return first;
}

/**
 * Holds lines back until one has a number, and then finds their header as a file's reader does. That delays no
 * match, since the rows above have only gaps.
 */
export class TableFinder {
  readonly #file: InputFile;
  #lines: Line[] = [];
  #declared = '';
  /** The last line with cells, or else the last comment, which may be the header. */
  #above: { text: string; isComment: boolean } | undefined;
  #rowCount = 0;
  /** The last row that has a gap where its value would be. */
  #gapRow: { cells: string[]; delimiter: string } | undefined;

  constructor(file: InputFile) {
    this.#file = { ...file, options: { ...file.options, skipLines: 0 } };
  }

  /** `refuse` gets the error of a line that is left out. Other errors are thrown, since no later line can be read. */
  take(line: Line, refuse: (error: Error) => void): TableStart | undefined {
    const { text, number } = line;
    const { report, options } = this.#file;
    if (JSON_OR_BINARY.test(text))
      throw report.error('FORMAT', 'watch reads lines of delimited text, and no JSON or binary data.', number);
    if (DECLARED_DELIMITER.test(text)) this.#declared = `${text}\n`;
    if (DECLARED_DELIMITER.test(text) || /^[\s,;|"]*$/.test(text)) return undefined;
    const delimiter = chooseDelimiter(`${this.#declared}${this.#above?.text ?? ''}\n${text}\n`, this.#file);
    const row = sampleRows(`${text}\n`, delimiter, 1, this.#file).at(0);
    if (!row && text.includes('"')) refuse(report.error('FORMAT', 'a quote is not closed on its line.', number));
    if (!row) return undefined;
    const { cells, isComment } = row;
    // Of a run of comments only the last can be the header, so a run may be of any length.
    if (isComment && this.#above?.isComment === false) return undefined;
    if (isComment) this.#lines = [];
    this.#lines.push(line);
    this.#above = { text, isComment };
    if (isComment || ++this.#rowCount <= (options.header ?? 0)) return undefined;

    const kinds = cells.map((cell) => kindOf(cell, options.missing));
    const hasReading = kinds.includes('date') && cells.some((cell) => areMeasurements([cell]));
    if (kinds.includes('number') || hasReading) return this.#start(cells, delimiter);
    if (kinds.includes('missing') && (kinds.includes('date') || (kinds.at(-1) === 'missing' && cells[0] !== '')))
      this.#gapRow = { cells, delimiter };
    return this.#lines.length > MOST_LINES ? this.#startFromGaps() : undefined;
  }

  /** The input has ended with no number. A lone header is a feed with nothing to say yet. */
  end(): TableStart | undefined {
    if (this.#gapRow || this.#rowCount > (this.#file.options.header ?? 1)) return this.#startFromGaps();
    this.#file.report.notice('no row of values came.');
    return undefined;
  }

  #startFromGaps(): TableStart {
    if (this.#gapRow) return this.#start(this.#gapRow.cells, this.#gapRow.delimiter);
    const cause = `found no row of values. The input starts with ${quote(this.#lines[0].text)}.`;
    throw this.#file.report.error('FORMAT', `${cause} Send lines of value, or of series,time,value.`);
  }

  #start(cells: string[], delimiter: string): TableStart {
    const file = this.#file;
    const rows = this.#lines.flatMap(({ text, number }): SampleRow[] =>
      sampleRows(`${text}\n`, delimiter, 1, file).map((row) => ({ ...row, line: number })),
    );
    const plain = rows.filter(({ isComment }) => !isComment);
    const first = plain[file.options.header ?? firstOfData(plain, cells, file.options.missing)];
    const above = rows.filter(({ line }) => line < first.line);
    const { columns, headers } = layoutBelow(above, { line: first.line, cells, isComment: false }, delimiter, file);
    const headerRows = above.filter((row) => headers.some((names) => names.join() === row.cells.join()));
    const doubtful = headerRows.find((row) => row.cells.length === 1 && LIKE_A_NUMBER.test(row.cells[0]));
    if (doubtful)
      file.report.notice(`the data starts here. ${quote(doubtful.cells[0])} is read as a title.`, first.line);
    return {
      delimiter,
      columns,
      cells,
      headerLines: this.#lines
        .filter(({ number }) => headerRows.some(({ line }) => line === number))
        .map(({ text }) => text),
      body: this.#lines.filter(({ number }) => number >= first.line),
    };
  }
}
