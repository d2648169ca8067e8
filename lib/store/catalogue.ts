// The parameters, series and times of one segment. In format 1 that is the whole index, and the file's last section.

import { corruptError, outOfRange } from '../errors.js';
import type { Steps } from '../work/steps.js';
import { zlib } from '../system/zlib.js';
import type { SeriesInfo, ValueType } from '../types.js';
import { VALUE_TYPES } from '../values.js';
import { Times, TIMES_PER_PACKET } from './times.js';

export interface Contents {
  window: number;
  blockSize: number;
  type: ValueType;
  names: string[];
  lengths: number[];
  timed: boolean[];
}

// Each series becomes an object on the heap, so a small file must not be able to list a great many.
export const MOST_SERIES = 2 ** 22;
const MOST_JSON_BYTES = 2 ** 28;
const MOST_INFLATION = 32;

export function deflateJson(contents: unknown): Buffer {
  return deflateSpelled(Buffer.from(JSON.stringify(contents)));
}

function deflateSpelled(json: Buffer): Buffer {
  if (json.length > MOST_JSON_BYTES)
    throw outOfRange(`at most ${MOST_JSON_BYTES}`, "the bytes of all series' names", json.length);
  const deflated = zlib().deflateRaw(json);
  return json.length <= MOST_INFLATION * deflated.length ? deflated : zlib().deflateRaw(json, { huffmanOnly: true });
}

export function joinFrames(frames: readonly Uint8Array[]): Buffer {
  const framed = frames.flatMap((bytes) => {
    const size = Buffer.alloc(4);
    size.writeUInt32LE(bytes.length);
    return [size, bytes];
  });
  return Buffer.concat(framed);
}

/** `json` spells a `Contents`. */
export function encodeCatalogue(json: Buffer, timePackets: readonly Uint8Array[]): Buffer {
  return joinFrames([deflateSpelled(json), ...timePackets]);
}

export function splitFrames(bytes: Buffer): Buffer[] {
  const frames: Buffer[] = [];
  for (let at = 0; at < bytes.length;) {
    const size = at + 4 <= bytes.length ? bytes.readUInt32LE(at) : 0;
    if (size === 0 || at + 4 + size > bytes.length) throw corruptError('its catalogue is cut short');
    frames.push(bytes.subarray(at + 4, (at += 4 + size)));
  }
  return frames;
}

export function isCount(number: unknown): boolean {
  return Number.isSafeInteger(number) && (number as number) >= 0;
}

function isContents(value: unknown): value is Contents {
  const { window, blockSize, type, names, lengths, timed } = (value ?? {}) as Record<keyof Contents, unknown>;
  const listOf = (list: unknown, test: (item: unknown) => boolean): boolean =>
    Array.isArray(list) &&
    list.length === (names as unknown[]).length &&
    list.length <= MOST_SERIES &&
    list.every(test);
  return (
    isCount(window) &&
    isCount(blockSize) &&
    VALUE_TYPES.includes(type as ValueType) &&
    listOf(names, (name) => typeof name === 'string') &&
    listOf(lengths, isCount) &&
    listOf(timed, (flag) => typeof flag === 'boolean')
  );
}

export function inflateJson<Parsed>(deflated: Buffer, isSound: (value: unknown) => value is Parsed): Parsed {
  let parsed: unknown;
  try {
    parsed = JSON.parse(
      zlib()
        .inflateRaw(deflated, Math.min(MOST_INFLATION * deflated.length, MOST_JSON_BYTES))
        .toString(),
    );
  } catch {
    throw corruptError('its catalogue cannot be unpacked');
  }
  if (!isSound(parsed)) throw corruptError('its catalogue is malformed');
  return parsed;
}

export class Catalogue {
  readonly window: number;
  readonly blockSize: number;
  readonly type: ValueType;
  readonly series: readonly SeriesInfo[];
  readonly length: number;
  readonly #times: Times;
  /** Where a series' times start among all times, if that is not its own start. */
  readonly #timeStarts = new Map<SeriesInfo, number>();
  #numbersByName: Map<string, number> | undefined;

  /** No time here is later than `latestTime`. The bytes do not hold it, so only the build that made them knows it. */
  constructor(
    readonly bytes: Buffer,
    readonly latestTime = Infinity,
  ) {
    const [head, ...timePackets] = splitFrames(bytes);
    const { window, blockSize, type, names, lengths, timed } = inflateJson(head, isContents);
    let [length, timeCount] = [0, 0];
    this.series = Object.freeze(
      names.map((name, i) => {
        const series = Object.freeze({ name, start: length, length: lengths[i], hasTimes: timed[i] });
        if (series.hasTimes && timeCount !== length) this.#timeStarts.set(series, timeCount);
        length += series.length;
        if (series.hasTimes) timeCount += series.length;
        return series;
      }),
    );
    if (timePackets.length !== Math.ceil(timeCount / TIMES_PER_PACKET))
      throw corruptError('its times do not match its series');
    [this.window, this.blockSize, this.type, this.length] = [window, blockSize, type, length];
    this.#times = new Times(timePackets, timeCount);
  }

  find(name: string): SeriesInfo | undefined {
    return this.series[this.#numberOf(name) ?? -1];
  }

  timeAt(series: SeriesInfo, offset: number): number {
    return this.#times.at(this.#timeStart(series) + offset);
  }

  readTimes(series: SeriesInfo, offset: number, count: number, out: Float64Array, at: number): void {
    this.#times.read(this.#timeStart(series) + offset, count, out, at);
  }

  get memoryBytes(): number {
    return this.bytes.length + this.#times.unpackedBytes;
  }

  forgetTimes(): void {
    this.#times.forget();
  }

  /** Checks what opening has no time for. */
  *audit(): Steps {
    if (this.series.some(({ name }, i) => this.#numberOf(name) !== i)) throw corruptError('two series have one name');
    yield* this.#times.audit();
  }

  #timeStart(series: SeriesInfo): number {
    return this.#timeStarts.size === 0 ? series.start : (this.#timeStarts.get(series) ?? series.start);
  }

  #numberOf(name: string): number | undefined {
    this.#numbersByName ??= new Map(this.series.map((series, i) => [series.name, i]));
    return this.#numbersByName.get(name);
  }
}
