// Parses JSON whose long arrays would hold the event loop, and fill the heap, if they were parsed whole.
import { corruptError } from '../base/errors.js';
import { PAUSE, type Steps } from '../base/work/steps.js';

/** Takes the items of one array, a batch at a time. False if one of them is not of its kind. */
export interface ListSink {
  take(items: readonly unknown[]): boolean;
}

const [QUOTE, COMMA, COLON, OPEN, BACKSLASH, CLOSE, BRACE] = Array.from('",:[\\]{', (mark) => mark.charCodeAt(0));
const BATCH_BYTES = 1 << 15;
const LONGEST_KEY = 16;

/** What lies outside the arrays is parsed whole. A sound file has a few kilobytes of it at most. */
const MOST_REST_BYTES = 1 << 16;

export function malformed(): never {
  throw corruptError('its catalogue is malformed');
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw corruptError('its catalogue cannot be unpacked');
  }
}

/** Just past the string that starts at `at`. */
function stringEnd(json: Buffer, at: number): number {
  for (at++; at < json.length && json[at] !== QUOTE; at++) if (json[at] === BACKSLASH) at++;
  return at + 1;
}

/** The first comma after a batch's worth of a flat array's items, or else the array's closing bracket. */
function batchEnd(json: Buffer, from: number): number {
  for (let at = from; at < json.length;) {
    const byte = json[at];
    if (byte === CLOSE || (byte === COMMA && at - from >= BATCH_BYTES)) return at;
    if (byte === OPEN || byte === BRACE) malformed();
    at = byte === QUOTE ? stringEnd(json, at) : at + 1;
  }
  return malformed();
}

/** Gives each flat array under one of those keys to a new sink, which then stands in its place in the result. */
export function* parseInSteps(json: Buffer, sinkMakers: Readonly<Record<string, () => ListSink>>): Steps<unknown> {
  const sinks: { key: string; sink: ListSink }[] = [];
  let [rest, restFrom] = ['', 0];
  const checkRest = (to: number): unknown => rest.length + to - restFrom <= MOST_REST_BYTES || malformed();
  for (let at = json.indexOf(QUOTE); at >= 0; at = json.indexOf(QUOTE, at)) {
    const start = at;
    at = stringEnd(json, at);
    checkRest(at);
    const key = at - start <= LONGEST_KEY ? json.toString('latin1', start + 1, at - 1) : '';
    if (json[at] !== COLON || json[at + 1] !== OPEN || !Object.hasOwn(sinkMakers, key)) continue;
    const sink = sinkMakers[key]();
    rest += `${json.toString('utf8', restFrom, at)}:{"sink":${sinks.push({ key, sink }) - 1}}`;
    for (at++; json[at] !== CLOSE;) {
      const from = at + 1;
      at = batchEnd(json, from);
      if (!sink.take(parseJson(`[${json.toString('utf8', from, at)}]`) as unknown[])) malformed();
      yield PAUSE;
    }
    restFrom = at + 1;
  }
  checkRest(json.length);
  const sinkFor = (key: string, number: unknown): ListSink | undefined =>
    sinks.find((each, at) => at === number && each.key === key)?.sink;
  const placeSinks = (holder: unknown, depth: number): unknown => {
    if (typeof holder !== 'object' || holder === null || depth === 0) return holder;
    const members = holder as Record<string, { sink?: number } | null>;
    for (const key of Object.keys(members)) {
      // The text itself could name a sink, and so pass off one list as another.
      if (Object.hasOwn(sinkMakers, key)) members[key] = sinkFor(key, members[key]?.sink) as object;
      else placeSinks(members[key], depth - 1);
    }
    return holder;
  };
  return placeSinks(parseJson(rest + json.toString('utf8', restFrom)), 3);
}

export function isCount(number: unknown): number is number {
  return Number.isSafeInteger(number) && (number as number) >= 0;
}

/** Numbers or flags, as doubles. */
export class NumberSink implements ListSink {
  #numbers = new Float64Array(16);
  #count = 0;

  constructor(
    private readonly isSound: (item: unknown) => boolean,
    private readonly most: number,
  ) {}

  get numbers(): Float64Array {
    return this.#numbers.subarray(0, this.#count);
  }

  take(items: readonly unknown[]): boolean {
    if (this.#count + items.length > this.most || !items.every(this.isSound)) return false;
    if (this.#count + items.length > this.#numbers.length) {
      const larger = new Float64Array(2 * (this.#count + items.length));
      larger.set(this.numbers);
      this.#numbers = larger;
    }
    for (const item of items) this.#numbers[this.#count++] = Number(item);
    return true;
  }
}
