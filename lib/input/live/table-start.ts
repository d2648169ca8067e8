import { quote } from '../report.js';
import type { InputFile } from '../source.js';
import { kindOf } from '../table/cells.js';
import { chooseDelimiter, NO_DELIMITER, sampleRows } from '../text/delimiter.js';

const MOST_LINES = 200;
const DECLARED_DELIMITER = /^"?sep=."?$/i;
const JSON_OR_BINARY = /^\s*(\{\s*("|$)|\[\s*([[{]|$)|\[[^\]]*,)|\0[^\0]/;
const LIKE_A_NUMBER = /^[-+.]?\d/;

/** What the first row of data, and the lines above it, show. */
export interface TableStart {
  delimiter: string;
  cells: string[];
  /** The cells of each row above that is as wide. */
  headers: string[][];
  /** Those rows as they were written. */
  headerLines: string[];
}

interface Line {
  text: string;
  number: number;
  isComment: boolean;
}

/** Takes titles, comments and headers, until a line holds data. */
export class Preamble {
  readonly #file: InputFile;
  readonly #lines: Line[] = [];
  #declared = '';

  constructor(file: InputFile) {
    this.#file = { ...file, options: { ...file.options, skipLines: 0 } };
  }

  take(text: string, number: number): TableStart | undefined {
    const { report } = this.#file;
    if (JSON_OR_BINARY.test(text))
      throw report.error('FORMAT', 'watch reads lines of delimited text, and no JSON or binary data.', number);
    if (DECLARED_DELIMITER.test(text)) this.#declared = `${text}\n`;
    if (DECLARED_DELIMITER.test(text) || /^[\s,;|"]*$/.test(text)) return undefined;
    const last = this.#lines.at(-1);
    const delimiter = chooseDelimiter(`${this.#declared}${last?.text ?? ''}\n${text}\n`, this.#file);
    const [row] = sampleRows(`${text}\n`, delimiter, 1, this.#file);
    if (!row && text.includes('"')) throw report.error('FORMAT', 'a quote is not closed on its line.', number);
    if (row && !row.isComment && this.#isData(row.cells)) return this.#start(row.cells, delimiter, number);
    // A comment may be the header, but not below one.
    if (!row || (row.isComment && last && !last.isComment)) return undefined;
    if (row.isComment && last) this.#lines.pop();
    if (this.#lines.push({ text, number, isComment: row.isComment }) > MOST_LINES) throw this.#noData();
    return undefined;
  }

  /** The input has ended with no data. A lone header is a feed with nothing to say yet. */
  end(): void {
    if (this.#lines.filter(({ isComment }) => !isComment).length > 1) throw this.#noData();
    this.#file.report.notice('no row of values came.');
  }

  #noData(): Error {
    const cause = `found no row of values. The input starts with ${quote(this.#lines[0].text)}.`;
    return this.#file.report.error('FORMAT', `${cause} Send lines of value, or of series,time,value.`);
  }

  /** A row of data has a number, or else a gap where its value would be. */
  #isData(cells: readonly string[]): boolean {
    const kinds = cells.map((cell) => kindOf(cell, this.#file.options.missing));
    return kinds.includes('number') || (kinds.at(-1) === 'missing' && (kinds.at(-2) === 'date' || !cells.includes('')));
  }

  #start(cells: string[], delimiter: string, number: number): TableStart {
    const { report } = this.#file;
    const start: TableStart = { delimiter, cells, headers: [], headerLines: [] };
    let title: string | undefined;
    for (const line of this.#lines) {
      const text = line.isComment ? line.text.replace(/^[#%/]+/, '') : line.text;
      const names = sampleRows(`${text}\n`, delimiter, 1, this.#file)[0]?.cells ?? [];
      const fits = names.length === cells.length;
      if (
        fits &&
        !line.isComment &&
        names.some((name, at) => kindOf(name) === 'date' && kindOf(cells[at]) === 'date')
      ) {
        const advice = 'Pass --missing to read a word as a gap, or --skip-lines.';
        throw report.error('VALUE', `${quote(text)} has a time and no value. ${advice}`, line.number);
      }
      if (!line.isComment && (!fits || (delimiter === NO_DELIMITER && LIKE_A_NUMBER.test(text)))) title ??= text;
      if (!fits) continue;
      start.headers.push(names);
      start.headerLines.push(line.text);
    }
    if (title !== undefined) report.notice(`the data starts here. ${quote(title)} is read as a title.`, number);
    return start;
  }
}
