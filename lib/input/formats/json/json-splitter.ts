import { plainNumber } from '../../../base/parse-number.js';
import { escape, MAX_JSON_DEPTH, MAX_JSON_LENGTH, quote, type Report } from '../../report.js';

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?Infinity|NaN|-?\d[\d.eE+-]*/g;

/** Quotes what `JSON.parse` would round or refuse: long whole numbers, and Python's NaN and Infinity. */
function protectNumbers(text: string): string {
  if (!/(?<![.\d])\d{16}|NaN|Infinity/.test(text)) return text;
  return text.replace(STRING_OR_NUMBER, (token) => (/^-?(\d{16,}$|[NI])/.test(token) ? `"${token}"` : token));
}

/** Cuts a stream of JSON into values: the items of one outer array, or values that follow one another. */
export class JsonSplitter {
  #depth = 0;
  #line = 1;
  #inString = false;
  #escaped = false;
  #closed = false;
  /** The line that the unfinished value starts on, or 0. */
  #valueLine = 0;
  #carried = '';
  #needsComma = false;
  /** The depth that the values are at. */
  readonly #floor: number;

  constructor(
    inArray: boolean,
    private readonly report: Report,
    private readonly onValue: (value: unknown, line: number) => void,
  ) {
    this.#floor = inArray ? 1 : 0;
  }

  push(text: string): void {
    let start = 0;
    for (let at = 0; at < text.length; at++) {
      const char = text[at];
      if (this.#inString) {
        if (char === '"' && !this.#escaped) this.#inString = false;
        else if (char === '\n') throw this.#invalid('a string is not closed', this.#line);
        this.#escaped = char === '\\' && !this.#escaped;
        continue;
      }
      const isSpace = char <= ' ';
      if (this.#depth <= this.#floor) {
        const ends = isSpace || char === ',' || (char === ']' && this.#depth === 1);
        if (ends && this.#valueLine) this.#emit(text.slice(start, at));
        if (!isSpace && !this.#valueLine && this.#startsValue(char)) start = at;
      }
      if (char === '\n') this.#line++;
      else if (char === '"') this.#inString = true;
      else if (char === '[' || char === '{') {
        if (++this.#depth > MAX_JSON_DEPTH) {
          throw this.report.error('LIMIT', `JSON may be nested up to ${MAX_JSON_DEPTH} deep.`, this.#line);
        }
      } else if (char === ']' || char === '}') {
        if (--this.#depth < 0 || (this.#depth < this.#floor && char === '}')) {
          throw this.#invalid(`${quote(char)} closes nothing`, this.#line);
        }
        if (this.#depth === this.#floor && this.#valueLine) this.#emit(text.slice(start, at + 1));
      }
    }
    if (this.#valueLine) this.#carried += text.slice(start);
    if (this.#carried.length > MAX_JSON_LENGTH) {
      const message = `a JSON value may have up to ${MAX_JSON_LENGTH} characters. Use an outer array or JSON Lines.`;
      throw this.report.error('LIMIT', message, this.#valueLine);
    }
  }

  end(): void {
    if (this.#depth > 0 || this.#inString) throw this.#invalid('the text ends too early', this.#line);
    if (this.#valueLine) this.#emit('');
  }

  #startsValue(char: string): boolean {
    if (this.#closed) throw this.#invalid('text follows the array. Pass --format jsonl for one a line', this.#line);
    if (this.#depth < this.#floor) return false;
    if (char === ',') {
      if (!this.#needsComma) throw this.#invalid('a value is missing before a comma', this.#line);
      return (this.#needsComma = false);
    }
    if (char === ']' && this.#floor === 1) {
      this.#closed = true;
      return false;
    }
    if (this.#needsComma && this.#floor === 1) throw this.#invalid('a comma is missing', this.#line);
    this.#valueLine = this.#line;
    return true;
  }

  #emit(end: string): void {
    const [text, line] = [this.#carried + end, this.#valueLine];
    this.#carried = '';
    this.#valueLine = 0;
    this.#needsComma = true;
    const number = plainNumber(text, 'point');
    this.onValue(Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : this.#parse(text, line), line);
  }

  #parse(text: string, line: number): unknown {
    try {
      return JSON.parse(protectNumbers(text));
    } catch (error) {
      const { message } = error as Error;
      const before = text.slice(0, Number(/position (\d+)/.exec(message)?.[1] ?? 0));
      const cause = escape(message.replace(/ in JSON at.*| is not valid JSON$/s, '').slice(0, 100));
      throw this.#invalid(cause, line + before.split('\n').length - 1);
    }
  }

  #invalid(cause: string, line: number): Error {
    return this.report.error('FORMAT', `this is not valid JSON: ${cause}.`, line);
  }
}
