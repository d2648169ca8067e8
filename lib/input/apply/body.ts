import type { Series } from '../../base/types.js';
import { quote } from '../report.js';
import type { InputFile } from '../source.js';
import { kindOf, TOTAL } from '../cells/cells.js';
import type { Table } from './column-table.js';
import { isData } from '../sniff/delimiter.js';
import type { TableLayout } from '../sniff/header.js';
import type { Scanner } from '../cells/scanner.js';

/** More rows of numbers than this, with no time, are no summary of the table but data. */
const MOST_UNTIMED_ROWS = 3;

const CUT_SHORT = 'the last row has too few cells and no line end, so the file may be cut short.';

/** What is left of a date that was cut. A note has words. */
const PART_OF_A_TIME = /^\d[\d\-/.:T ]*$/;

/** Hands the rows of data to a table, and decides what to do with those that do not fit. */
export class Body {
  readonly #width: number;
  /** Text that is a footer if no data follows it, and else an error. */
  #stray: { error: unknown; text: string; line: number } | undefined;
  /** A row of names among that text, which makes the data below it another table. */
  #nextHeader: { line: number; isSame: boolean } | undefined;
  #ended = false;
  #lastLine = 0;
  #blankLines: number[] = [];
  #totalLine = 0;
  #untimedRows = 0;
  #cutLine: number | undefined;

  constructor(
    private readonly row: Scanner,
    private readonly table: Table,
    private readonly layout: TableLayout,
    private readonly delimiter: string,
    private readonly file: InputFile,
  ) {
    this.#width = layout.columns.length;
  }

  /** The rest of the text is another table. */
  get ended(): boolean {
    return this.#ended;
  }

  read(): void {
    const { row, table } = this;
    while (!this.#ended && row.next()) {
      if (row.isComment) {
        this.#warnIfCommentLooksLikeData();
        continue;
      }
      if (row.mayBeBlank() && row.isBlank()) {
        if (!table.needsTimes && !this.file.options.rows) this.#blankLines.push(row.line);
        continue;
      }
      if (this.#nextHeader && this.#startsAnotherTable(this.#nextHeader)) return;
      try {
        if (row.width !== this.#width) this.#checkWidth();
        if (this.#blankLines.length > 0) this.#passBlankLines();
        table.add(row, row.line);
      } catch (error) {
        this.#setAside(error);
        continue;
      }
      if (this.#stray) throw this.#stray.error;
      this.#lastLine = row.line;
      if (!table.needsTimes && this.#width > 1) this.#totalLine = TOTAL.test(row.cell(0)!) ? row.line : 0;
    }
  }

  finish(): Iterable<Series> {
    const { report } = this.file;
    if (this.#stray) report.notice(`skipped the text below the table: ${quote(this.#stray.text)}.`, this.#stray.line);
    if (this.#untimedRows > 0) {
      const what = this.#untimedRows === 1 ? 'a row' : `${this.#untimedRows} rows`;
      report.notice(`left out ${what} of numbers with no time, as totals.`, this.#stray?.line);
    }
    if (this.#totalLine)
      report.notice(
        'the last row looks like a total, but is read as data. If it is one, delete the row.',
        this.#totalLine,
      );
    if (this.#cutLine === this.#lastLine) report.notice(CUT_SHORT, this.#cutLine, 'CUT_SHORT');
    return this.table.finish();
  }

  /** Files that were joined with their titles have the same header again, and times that carry on. */
  #startsAnotherTable({ line, isSame }: { line: number; isSame: boolean }): boolean {
    const { row, table } = this;
    const { options, report } = this.file;
    if (!row.cells().some((cell) => isData(kindOf(cell)))) return false;
    const stray = this.#stray!;
    const continues = table.continuesWith(row);
    if (continues && !isSame) throw stray.error;
    this.#stray = this.#nextHeader = undefined;
    if (continues || (isSame && options.by !== undefined)) {
      report.noticeOnce('skipped the text above a repeated header.', stray.line);
      return false;
    }
    const cause = `another table starts here, under ${quote(stray.text)}, and all from here on is left out`;
    report.notice(`${cause}. Pass --skip-lines ${line - 1} to read that one.`, stray.line);
    return (this.#ended = true);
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
    } else if (row.lacksLineEnd) this.#cutLine = row.line;
    else report.noticeOnce('some rows have too few cells. The last ones are read as empty.', row.line);
  }

  #setAside(error: unknown): void {
    const { row, table, layout } = this;
    const cells = row.cells();
    if (row.lacksLineEnd && row.width < this.#width && PART_OF_A_TIME.test(cells.at(-1)!))
      this.file.report.notice(CUT_SHORT, row.line, 'CUT_SHORT');
    const repeatsHeader = layout.headers.some((names) => names.every((name, column) => name === cells[column]));
    if (repeatsHeader && table.needsTimes && !this.#stray) return;
    const kinds = cells.map((cell) => kindOf(cell));
    const isTotal = cells.some((cell) => TOTAL.test(cell)) && !kinds.includes('date');
    const filled = cells.filter((cell) => cell !== '');
    const isNote = row.width === 1 || (filled.length === 1 && /^\P{N}.*\p{L} +\S/u.test(filled[0]));
    const isUntimed = table.needsTimes && !isTotal && kinds.includes('number') && table.lacksTime?.(row) === true;
    const followsSeveral = this.#lastLine > layout.body[0].line;
    const isSummary = isTotal || (isUntimed && followsSeveral && ++this.#untimedRows <= MOST_UNTIMED_ROWS);
    const isFooter = table.needsTimes ? isSummary || !kinds.some(isData) : this.#width > 1 && isNote;
    if (!isFooter || (row.width === 1 && kinds[0] !== 'text')) throw this.#stray?.error ?? error;
    const isHeader = table.needsTimes && !kinds.some(isData) && cells.length > 1;
    if (isHeader && (this.#stray || row.line > this.#lastLine + 1))
      this.#nextHeader = { line: row.line, isSame: repeatsHeader };
    this.#stray ??= { error, text: cells.join(' ').trim(), line: row.line };
  }
}
