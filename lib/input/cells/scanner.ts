import { MAX_COLUMNS, MAX_LINE_LENGTH, type Report } from '../report.js';
import type { Row } from './cells.js';

const [TAB, NEWLINE, SPACE, QUOTE, APOSTROPHE] = [9, 10, 32, 34, 39];
// A spreadsheet's #N/A and #DIV/0! are cells, not comments.
const COMMENT = /#(?!N\/A|NA\b|[A-Z/0]+[!?])|%|\/\/|```/y;

/**
 * Splits text into rows, and is itself the current row. CSV libraries make a string of every cell and cannot split on
 * runs of spaces; here a cell becomes a string only when asked for.
 */
export class Scanner implements Row {
  width = 0;
  /** The line that the current row starts on. */
  line = 0;
  /** A comment row has one cell, the whole line. */
  isComment = false;
  readonly #delimiter: number;
  readonly #delimiterText: string;
  readonly #report: Report;
  #text = '';
  #at = 0;
  #delimiterAt = -1;
  #nextLine = 1;
  #ended = false;
  #endsMidLine = false;
  /** An unfinished row is tried again only once its text has doubled, which keeps the work linear. */
  #retryLength = 0;
  #bounds = new Int32Array(64);

  /** A space stands for any run of spaces and tabs. With `'\n'`, each line is one cell. */
  constructor(
    delimiter: string,
    report: Report,
    private readonly hasComments = true,
  ) {
    this.#delimiter = delimiter.charCodeAt(0);
    this.#delimiterText = delimiter;
    this.#report = report;
  }

  push(text: string): void {
    const rest = this.#text.slice(this.#at);
    // A joined string is flat, so it is quicker to index than a sum. A sum keeps a very long row from being recopied.
    this.#text = rest.length > text.length ? rest + text : [rest, text].join('');
    this.#at = 0;
    this.#delimiterAt = -1;
  }

  end(): void {
    this.#endsMidLine = this.#at < this.#text.length && !this.#text.endsWith('\n');
    if (this.#endsMidLine) this.push('\n');
    this.#ended = true;
  }

  /** The current row is the text's last, and no line end follows it. */
  get lacksLineEnd(): boolean {
    return this.#endsMidLine && this.#at === this.#text.length;
  }

  /** Moves past a line without looking at its quotes. */
  skipLine(): boolean {
    const end = this.#text.indexOf('\n', this.#at);
    if (end < 0) return false;
    this.#at = end + 1;
    this.#nextLine++;
    return true;
  }

  /** False when the text so far holds no more whole rows. */
  next(): boolean {
    const left = this.#text.length - this.#at;
    if (left === 0 || (left < this.#retryLength && !this.#ended)) return false;
    this.line = this.#nextLine;
    const end = this.#scanRow();
    if ((end < 0 ? left : end - this.#at) > MAX_LINE_LENGTH) {
      throw this.#report.error('LIMIT', `a row may have up to ${MAX_LINE_LENGTH} characters.`, this.line);
    }
    if (end < 0) {
      if (this.#ended) throw this.#report.error('FORMAT', 'a quote is never closed.', this.line);
      this.#nextLine = this.line;
      this.#delimiterAt = -1;
      this.#retryLength = Math.min(left * 2, MAX_LINE_LENGTH + 1);
      return false;
    }
    this.#retryLength = 0;
    this.#at = end + 1;
    this.#nextLine++;
    return true;
  }

  cell(column: number): string | null {
    if (column >= this.width) return null;
    const text = this.#text;
    const start = this.#bounds[column * 2];
    const end = this.#bounds[column * 2 + 1];
    const cell = text.slice(start, end);
    const first = text.charCodeAt(start);
    const last = end > start ? text.charCodeAt(end - 1) : 0;
    return first > APOSTROPHE && first < 127 && first !== 61 && last > SPACE && last < 127 ? cell : tidy(cell);
  }

  isQuoted(column: number): boolean {
    return this.#text.charCodeAt(this.#bounds[column * 2]) === QUOTE;
  }

  cells(): string[] {
    const cells: string[] = [];
    for (let column = 0; column < this.width; column++) cells.push(this.cell(column)!);
    return cells;
  }

  /** True of a line with nothing in it, not even `""`. */
  isBlank(): boolean {
    if (this.width === 1)
      return this.cell(0) === '' && !this.#text.slice(this.#bounds[0], this.#bounds[1]).includes('"');
    for (let column = 0; column < this.width; column++) if (this.cell(column) !== '') return false;
    return true;
  }

  /** A quick test that is true of every blank row and few others. */
  mayBeBlank(): boolean {
    const first = this.#text.charCodeAt(this.#bounds[0]);
    return this.width === 0 || first <= APOSTROPHE || first > 126 || first === this.#delimiter;
  }

  /** Gives where the row's line end is, or −1. */
  #scanRow(): number {
    const text = this.#text;
    const delimiter = this.#delimiter;
    let lineEnd = -1;
    let at = this.#at;
    this.width = 0;
    const first = text.charCodeAt(at);
    this.isComment = (first < 48 || first === 96) && first !== delimiter && this.hasComments && startsComment(text, at);
    if (this.isComment) {
      const end = text.indexOf('\n', at);
      this.#addCell(at, end);
      return end;
    }
    for (; at < text.length; at++) {
      let code = text.charCodeAt(at);
      while ((code === SPACE || (code === TAB && delimiter !== TAB)) && ++at < text.length) code = text.charCodeAt(at);
      if (code === NEWLINE && delimiter === SPACE) return at;
      const start = at;
      if (code === QUOTE && (at = this.#afterQuotes(at)) < 0) return -1;
      if (lineEnd < at && (lineEnd = text.indexOf('\n', at)) < 0) return -1;
      at = Math.min(lineEnd, this.#nextDelimiter(at));
      this.#addCell(start, at);
      if (at === lineEnd) return at;
    }
    return -1;
  }

  /** The last find is kept, since a search may run far past the row. `indexOf` outruns a loop even on short cells. */
  #nextDelimiter(from: number): number {
    const text = this.#text;
    if (this.#delimiter === SPACE) {
      let at = from;
      for (let code = text.charCodeAt(at); code !== SPACE && code !== TAB && code !== NEWLINE;)
        code = text.charCodeAt(++at);
      return at;
    }
    if (this.#delimiterAt < from) {
      const found = text.indexOf(this.#delimiterText, from);
      this.#delimiterAt = found < 0 ? text.length : found;
    }
    return this.#delimiterAt;
  }

  #afterQuotes(start: number): number {
    const text = this.#text;
    let lines = 0;
    for (let at = start + 1; at < text.length - 1; at++) {
      const code = text.charCodeAt(at);
      if (code === NEWLINE) lines++;
      if (code !== QUOTE) continue;
      const next = text.charCodeAt(++at);
      if (next === QUOTE) continue;
      // Otherwise one stray quote would swallow every row up to the next.
      if (lines > 0 && next > SPACE && next !== this.#delimiter) {
        throw this.#report.error('FORMAT', 'a quote is not closed where its cell ends.', this.line);
      }
      this.#nextLine += lines;
      return at;
    }
    return -1;
  }

  #addCell(start: number, end: number): void {
    if (this.width * 2 === this.#bounds.length) {
      if (this.width >= MAX_COLUMNS) {
        throw this.#report.error('LIMIT', `a row may have up to ${MAX_COLUMNS} columns.`, this.line);
      }
      const larger = new Int32Array(this.width * 4);
      larger.set(this.#bounds);
      this.#bounds = larger;
    }
    this.#bounds[this.width * 2] = start;
    this.#bounds[this.width++ * 2 + 1] = end;
  }
}

function startsComment(text: string, at: number): boolean {
  COMMENT.lastIndex = at;
  return COMMENT.test(text);
}

function trim(text: string): string {
  let end = text.length;
  // Fixed-width exports pad with NUL, and DOS ends a file with control-Z.
  while (end > 0 && (text[end - 1] === '\0' || text[end - 1] === '\x1a')) end--;
  return text.slice(0, end).trim();
}

function tidy(raw: string): string {
  const cell = trim(raw.startsWith('="') ? raw.slice(1) : raw);
  const quote = cell[0];
  if (cell.length < 2 || (quote !== '"' && quote !== "'") || !cell.endsWith(quote)) return cell;
  const inner = cell.slice(1, -1);
  return trim(inner.includes(quote) ? inner.replaceAll(quote + quote, quote) : inner);
}
