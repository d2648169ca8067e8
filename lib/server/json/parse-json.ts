import { PAUSE, type Steps } from '../../base/work/steps.js';
import { HttpError } from '../http-error.js';

/** Far more than any route takes. Without them, the stack or the listing of keys would have no bound. */
const MOST_DEPTH = 32;
const MOST_KEYS = 256;

const SPACE = /[ \t\n\r]*/y;
const NUMBERS = /[-+.\deE, \t\n\r]{0,4096}/y;
const WORD = /[-+.\w]*/y;

/** A slice is so many characters, and each value on its own counts as `VALUE_CHARACTERS`. */
const SLICE_CHARACTERS = 8192;
const VALUE_CHARACTERS = 32;
const CHUNK_ITEMS = 1024;

function notJson(cause: string): HttpError {
  return new HttpError(400, 'ERR_SMI_BAD_JSON', `The body is not JSON: ${cause}`);
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw notJson((error as Error).message);
  }
}

/** Follows the brackets, and leaves strings and runs of numbers to `JSON.parse`. */
class SlicedParser {
  #at = 0;
  #sliceEnd = SLICE_CHARACTERS;

  constructor(private readonly text: string) {}

  *document(): Steps<unknown> {
    const value = yield* this.#value(0);
    if (this.#peek() !== undefined) throw this.#unexpected();
    return value;
  }

  *#value(depth: number): Steps<unknown> {
    if (depth > MOST_DEPTH) throw new HttpError(400, 'ERR_SMI_INVALID_TYPE', 'The body is nested too deeply.');
    this.#sliceEnd -= VALUE_CHARACTERS;
    if (this.#at >= this.#sliceEnd) yield* this.#endSlice();
    if (this.#take('[')) return yield* this.#array(depth + 1);
    if (this.#take('{')) return yield* this.#object(depth + 1);
    return this.#peek() === '"' ? yield* this.#string() : this.#parseTo(this.#endOf(WORD));
  }

  *#array(depth: number): Steps<unknown[]> {
    if (this.#take(']')) return [];
    // Joined once at the end: growing one long array would leave twice its size in garbage.
    const chunks: unknown[][] = [[]];
    do {
      const numbers = this.#numbers();
      const last = chunks[chunks.length - 1];
      if (numbers.length === 0) last.push(yield* this.#value(depth));
      else if (last.length < CHUNK_ITEMS && numbers.length < CHUNK_ITEMS) last.push(...numbers);
      else chunks.push(numbers);
      if (this.#at >= this.#sliceEnd) yield* this.#endSlice();
    } while (this.#take(','));
    this.#expect(']');
    return chunks.length === 1 ? chunks[0] : ([] as unknown[]).concat(...chunks);
  }

  *#object(depth: number): Steps<object> {
    const entries: [string, unknown][] = [];
    if (this.#take('}')) return {};
    do {
      if (entries.length === MOST_KEYS) throw new HttpError(400, 'ERR_SMI_INVALID_TYPE', 'The body has too many keys.');
      if (this.#peek() !== '"') throw this.#unexpected();
      const key = yield* this.#string();
      this.#expect(':');
      entries.push([key, yield* this.#value(depth)]);
    } while (this.#take(','));
    this.#expect('}');
    // Unlike an assignment, this keeps "__proto__" an ordinary key.
    return Object.fromEntries(entries);
  }

  *#string(): Steps<string> {
    const { text } = this;
    let end = this.#at + 1;
    for (let steps = 1; end < text.length && text[end] !== '"'; steps++) {
      end += text[end] === '\\' ? 2 : 1;
      if (steps % SLICE_CHARACTERS === 0) yield PAUSE;
    }
    return this.#parseTo(end + 1) as string;
  }

  /** The array's next items, as far as they are numbers and surely whole. */
  #numbers(): number[] {
    const { text } = this;
    const runEnd = this.#endOf(NUMBERS);
    const run = text.slice(this.#at, runEnd);
    const whole = text[runEnd] === ']' ? run : run.slice(0, Math.max(0, run.lastIndexOf(',')));
    if (whole.trim() === '') return [];
    try {
      const numbers = JSON.parse(`[${whole}]`) as number[];
      this.#at += whole.length;
      return numbers;
    } catch {
      throw notJson(`a number or a comma is wrong between positions ${this.#at} and ${this.#at + whole.length}.`);
    }
  }

  *#endSlice(): Steps {
    this.#sliceEnd = this.#at + SLICE_CHARACTERS;
    yield PAUSE;
  }

  #parseTo(end: number): unknown {
    try {
      const value: unknown = JSON.parse(this.text.slice(this.#at, end));
      this.#at = end;
      return value;
    } catch {
      throw this.#unexpected();
    }
  }

  #endOf(run: RegExp): number {
    run.lastIndex = this.#at;
    run.test(this.text);
    return run.lastIndex;
  }

  #peek(): string | undefined {
    this.#at = this.#endOf(SPACE);
    return this.text[this.#at];
  }

  #take(mark: string): boolean {
    if (this.#peek() !== mark) return false;
    this.#at++;
    return true;
  }

  #expect(mark: string): void {
    if (!this.#take(mark)) throw this.#unexpected();
  }

  #unexpected(): HttpError {
    if (this.#at >= this.text.length) return notJson('it ends early.');
    return notJson(`unexpected ${JSON.stringify(this.text.slice(this.#at, this.#at + 20))} at position ${this.#at}.`);
  }
}

/** As `parseJson`, which would hold the event loop for 10 ms and more on a megabyte. */
export function parseInSlices(text: string): Steps<unknown> {
  return new SlicedParser(text).document();
}
