import { ANY_SUMMARY, ArrayRow, isData, kindOf, numberIn, STATISTIC } from '../cells/cells.js';
import type { Scanner } from '../cells/scanner.js';
import { rowIn, type TableLayout, type TextRow } from '../cells/text-rows.js';
import { splitUnit } from '../cells/unit.js';
import { hasAllMarks } from '../options.js';
import type { Read } from '../recipe.js';
import { quote } from '../report.js';
import type { InputFile } from '../source.js';
import { addRow, type Table } from './table.js';

/** More rows of numbers than this, with no time, are no summary of the table but data. */
const MOST_UNTIMED_ROWS = 3;
/** What is left of a date that was cut. A note has words. */
const PART_OF_A_TIME = /^\d[\d\-/.:T ]*$/;
const SUM = /^((grand |sub-?)?totals?|sum(me)?|gesamt(summe)?)( ?\(.*\))?:?$/i;
const MEAN = /^(average|mean)( ?\(.*\))?:?$/i;

/** A row that is a footer if no data follows it. */
interface Held extends TextRow {
  /** What it is otherwise. Absent for a row that would be data. */
  error: Error | undefined;
}

/** Hands the rows below a header to a table, and tells notes, totals and further tables from them. */
export class Body {
  /** The rest of the input is another table, which is not wanted. */
  ended = false;
  readonly #width: number;
  #narrowest: number;
  #held: Held[] = [];
  /** A row of names among those held, which makes the data below it another table. */
  #nextHeader: { line: number; isSame: boolean } | undefined;
  #lastLine = 0;
  #blankLines: number[] = [];
  #rowsAfterBlanks = 0;
  #rowCount = 0;
  #firstBlankLine = 0;
  #untimedRows = 0;
  /** Some row of data has a label such as "Average". */
  #hasSuchLabels = false;

  constructor(
    private readonly table: Table,
    private readonly layout: TableLayout,
    private readonly file: InputFile,
  ) {
    this.#width = this.#narrowest = layout.columns.length;
  }

  /** Takes the scanner's rows. A plain one never becomes an array of strings. */
  read(row: Scanner): void {
    const { table } = this;
    const mayEndInNotes = !table.needsTimes && this.#width > 1;
    while (!this.ended && row.next()) {
      if (row.isComment) this.#takeComment(row.cell(0)!, row.line);
      else if (row.mayBeBlank() && row.isBlank()) this.takeBlank(row.line);
      else if (
        row.width === this.#width &&
        this.#held.length + this.#blankLines.length === 0 &&
        !(mayEndInNotes && this.#mayBeFooter(row)) &&
        table.offer(row, row.line)
      ) {
        this.#lastLine = row.line;
        this.#rowCount++;
      } else this.take({ cells: row.cells(), line: row.line }, row.lacksLineEnd);
    }
  }

  takeBlank(line: number): void {
    if (!this.table.needsTimes && !this.file.options.rows) this.#blankLines.push(line);
  }

  take(row: TextRow, lacksLineEnd = false): void {
    const { table, file } = this;
    const { cells, line } = row;
    if (this.ended || (this.#nextHeader && this.#startsAnotherTable(row, this.#nextHeader))) return;
    const isCut = lacksLineEnd && cells.length < this.#narrowest && !file.options.rows;
    if (isCut && cells.length === 1 && PART_OF_A_TIME.test(cells[0])) throw this.#cutShort(line);
    const misfit = this.#misfit(row);
    if (!table.needsTimes) {
      if (this.#holdsAsFooter(row, misfit)) return;
      for (const held of this.#held.splice(0)) this.#release(held);
    }
    if (isCut && cells.some((cell) => isData(kindOf(cell))) && !cells.some((cell) => ANY_SUMMARY.test(cell)))
      throw this.#cutShort(line);
    if (!misfit && this.#blankLines.length > 0) this.#passBlankLines();
    const cellRow = new ArrayRow(cells);
    if (misfit || !table.offer(cellRow, line))
      return this.#holdUndated({ ...row, error: misfit ?? table.refusal(cellRow, line) });
    if (this.#held.length > 0) throw this.#held[0].error!;
    if (cells.length < this.#width && !file.options.rows) {
      this.#narrowest = Math.min(this.#narrowest, cells.length);
      file.report.noticeOnce('some rows have too few cells. The last ones are read as empty.', line);
    }
    this.#lastLine = line;
    this.#rowCount++;
  }

  finish(): Iterable<Read> {
    const { options, report } = this.file;
    // Alone, "Max" or "Count" is as likely to be a row's own label.
    const [only] = this.#held;
    if (this.#held.length === 1 && !only.error && STATISTIC.test(only.cells.find(Boolean) ?? ''))
      this.#release(this.#held.pop()!);
    const first = this.#held.at(0);
    if (first) report.notice(`skipped the text below the table: ${quote(first.cells.join(' ').trim())}.`, first.line);
    if (this.#untimedRows > 0) {
      const what = this.#untimedRows === 1 ? 'a row' : `${this.#untimedRows} rows`;
      report.notice(`left out ${what} of numbers with no time, as totals.`, first?.line);
    }
    // A lone column has no other way to write an empty cell, unless every row is followed by an empty line.
    if (
      this.#firstBlankLine &&
      this.#width === 1 &&
      this.#rowsAfterBlanks < this.#rowCount - 1 &&
      !hasAllMarks(options)
    ) {
      const advice = 'Pass --missing "" to read such rows as gaps, or --missing none to skip them.';
      throw report.error('AMBIGUOUS', `this empty row among the values may be a gap. ${advice}`, this.#firstBlankLine);
    }
    if (this.#firstBlankLine)
      report.notice('empty rows are skipped. Pass --missing "" to read them as gaps.', this.#firstBlankLine);
    return this.table.finish();
  }

  #mayBeFooter(row: Scanner): boolean {
    const first = row.cell(0)!;
    return first === '' || (first >= 'A' && (ANY_SUMMARY.test(first) || row.cell(this.#width - 1) === ''));
  }

  #takeComment(text: string, line: number): void {
    const { delimiter, body } = this.layout;
    const cells = rowIn(text, delimiter, body[0].cells);
    if (cells) this.take({ cells, line });
    else if (this.#width > 1 && delimiter !== ' ' && text.split(delimiter).length === this.#width)
      this.file.report.noticeOnce('rows that start with #, % or // are skipped as comments.', line);
  }

  #cutShort(line: number): Error {
    const cause = 'the last row has too few cells and no line end, so the file may be cut short';
    return this.file.report.error('FORMAT', `${cause}. Fetch it again or, if the row is whole, end its line.`, line);
  }

  /** Files that were joined with their titles have the same header again, and times that carry on. */
  #startsAnotherTable({ cells }: TextRow, header: { line: number; isSame: boolean }): boolean {
    const { options, report } = this.file;
    if (!cells.some((cell) => isData(kindOf(cell)))) return false;
    const [first] = this.#held;
    const continues = this.table.continuesWith(new ArrayRow(cells));
    if (continues && !header.isSame && !options.firstTable && first.error) throw first.error;
    [this.#held, this.#nextHeader] = [[], undefined];
    if (header.isSame && !options.firstTable && (continues || options.by)) {
      report.noticeOnce('skipped the text above a repeated header.', first.line);
      return false;
    }
    if (options.firstTable) return (this.ended = true);
    const advice = `Pass --first-table to read the one above, or --skip-lines ${header.line - 1} to read this one.`;
    throw report.error(
      'AMBIGUOUS',
      `another table starts here, under ${quote(first.cells.join(' ').trim())}. ${advice}`,
      first.line,
    );
  }

  /** With no times to go by, an empty line between values may be a gap. */
  #passBlankLines(): void {
    if (this.file.options.missing?.includes(''))
      for (const line of this.#blankLines) this.table.offer(new ArrayRow([]), line);
    else this.#firstBlankLine ||= this.#blankLines[0];
    this.#rowsAfterBlanks++;
    this.#blankLines = [];
  }

  /** What is wrong with the number of a row's cells. */
  #misfit({ cells, line }: TextRow): Error | undefined {
    const { delimiter, body } = this.layout;
    const { options, report } = this.file;
    if (cells.length === this.#width) return undefined;
    const mismatch = (advice: string): Error =>
      report.error('FORMAT', `the table has ${this.#width} columns, but this row has ${cells.length}. ${advice}`, line);
    if (cells.length === 1 && kindOf(cells[0], options.missing) === 'text')
      return mismatch(`Remove the text ${quote(cells[0])}, or start it with #.`);
    if (options.rows) return undefined;
    // Remarks often trail a table that is laid out with spaces.
    if (cells.slice(this.#width).some((cell) => cell !== '' && (delimiter !== ' ' || kindOf(cell) === 'number')))
      return mismatch('Quote cells that hold the delimiter, or pass --delimiter, --header or --rows.');
    if (
      cells.length < this.#width &&
      delimiter === ' ' &&
      body.some((row) => kindOf(row.cells[cells.length]) === 'number')
    )
      return mismatch('Between spaces an empty cell cannot be told from the next: write NaN in it.');
    return undefined;
  }

  /** In a table with no dates, only its words show that a row is a note or a total. */
  #holdsAsFooter(row: TextRow, misfit: Error | undefined): boolean {
    const { options, report } = this.file;
    const filled = row.cells.filter((cell) => cell !== '');
    const [label = ''] = filled;
    if (this.#sumsRowsAbove(row)) return this.#held.push({ ...row, error: misfit }) > 0;
    if (this.#width === 1 || kindOf(label, options.missing) !== 'text') return false;
    // A label such as New York may have an empty value.
    const cannotBeLabel = this.table.parsed.includes(row.cells.indexOf(label)) || /: |(\S+ +){3}/.test(label);
    const isNote =
      row.cells.length === 1 || (filled.length === 1 && cannotBeLabel && /^\P{N}.*\p{L}:? +\S/u.test(label));
    const maySum = !options.rows && !options.by;
    const isSum = maySum && SUM.test(label);
    const isStatistic = maySum && !this.#hasSuchLabels && (MEAN.test(label) || STATISTIC.exec(label)?.[0] === label);
    const followsBreak = this.#blankLines.length > 0 || this.#held.length > 0;
    if (
      followsBreak &&
      filled.length > 1 &&
      filled.every((cell) => kindOf(cell, options.missing) === 'text' && !splitUnit(cell))
    )
      this.#nextHeader = { line: row.line, isSame: this.#repeatsHeader(row) };
    else if (!isNote && !isSum && !isStatistic) return false;
    const amongRows = `${quote(label)} is a total among the rows. Remove it, or name the row otherwise.`;
    this.#held.push({ ...row, error: misfit ?? (isSum ? report.error('VALUE', amongRows, row.line) : undefined) });
    return true;
  }

  /** Whether a row that lacks the label of the others is their sum, in a table short enough to check. */
  #sumsRowsAbove({ cells, line }: TextRow): boolean {
    const { body } = this.layout;
    if (cells[0] !== '' || line > body.at(-1)!.line || this.file.options.rows) return false;
    const above = body.filter((row) => row.line < line).map((row) => row.cells);
    const isSum = (column: number): boolean =>
      Math.abs(above.reduce((sum, row) => sum + (numberIn(row[column]) || 0), 0) / numberIn(cells[column]) - 1) < 1e-3;
    return above.length > 1 && above.every(([label]) => kindOf(label) === 'text') && this.table.parsed.every(isSum);
  }

  #repeatsHeader({ cells }: TextRow): boolean {
    return this.layout.headers.some((names) => names.every((name, column) => name === cells[column]));
  }

  #release({ cells, line, error }: Held): void {
    if (error) throw error;
    this.#hasSuchLabels ||= cells.some((cell) => ANY_SUMMARY.test(cell));
    addRow(this.table, new ArrayRow(cells), line);
  }

  /** For a row that has no time, or too many or too few cells. */
  #holdUndated(row: Held): void {
    const { table, layout } = this;
    const { cells, line, error } = row;
    const repeatsHeader = this.#repeatsHeader(row);
    if (repeatsHeader && table.needsTimes && this.#held.length === 0) return;
    const kinds = cells.map((cell) => kindOf(cell));
    const isTotal = cells.some((cell) => ANY_SUMMARY.test(cell)) && !kinds.includes('date');
    const isUntimed = !isTotal && kinds.includes('number') && table.lacksTime(new ArrayRow(cells));
    const followsSeveral = this.#lastLine > layout.body[0].line;
    const isSummary = isTotal || (isUntimed && followsSeveral && ++this.#untimedRows <= MOST_UNTIMED_ROWS);
    const isFooter = table.needsTimes && (isSummary || !kinds.some(isData));
    if (!isFooter || (cells.length === 1 && kinds[0] !== 'text')) throw this.#held[0]?.error ?? error!;
    if (!kinds.some(isData) && cells.length > 1 && (this.#held.length > 0 || line > this.#lastLine + 1))
      this.#nextHeader = { line, isSame: repeatsHeader };
    // Only the first is ever shown.
    if (this.#held.length === 0) this.#held.push(row);
  }
}
