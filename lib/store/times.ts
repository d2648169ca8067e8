// The times of all timed series, end to end, in deflated packets. docs/format.md gives the coding.
import { firstWhere } from '../base/bisect.js';
import { corruptError } from '../base/errors.js';
import { zlib } from '../base/system/zlib.js';
import { PAUSE, type Steps } from '../base/work/steps.js';

export const TIMES_PER_PACKET = 1 << 16;

const STEPS = 0;
const DOUBLES = 1;
const STEPS_HEADER_BYTES = 17;

/** Within this, differences and their zigzag codes are exact. */
const LARGEST_WHOLE_TIME = 2 ** 50;
const LARGEST_PACKET_BYTES = STEPS_HEADER_BYTES + 11 * TIMES_PER_PACKET;
const RUNS_PER_CHECKPOINT = 16;

function commonUnit(times: Float64Array): number {
  let unit = 0;
  for (let i = 1; i < times.length && unit !== 1; i++) {
    let step = Math.abs(times[i] - times[i - 1]);
    // Exact for whole times, and several times faster than % on doubles.
    if (step === unit || Math.floor(step / unit) * unit === step) continue;
    while (step > 0) [unit, step] = [step, unit % step];
  }
  return unit || 1;
}

function areWhole(times: Float64Array): boolean {
  for (let i = 0; i < times.length; i++)
    if (!Number.isInteger(times[i]) || Math.abs(times[i]) >= LARGEST_WHOLE_TIME) return false;
  return true;
}

/** Whole milliseconds become runs of equal steps, so a regular series is one run and a trading week two. */
export function encodePacket(times: Float64Array): Buffer {
  if (!areWhole(times)) {
    return Buffer.concat([Buffer.of(DOUBLES), new Uint8Array(times.buffer, times.byteOffset, times.byteLength)]);
  }
  const unit = commonUnit(times);
  const bytes = Buffer.allocUnsafe(STEPS_HEADER_BYTES + 11 * times.length);
  bytes[0] = STEPS;
  bytes.writeDoubleLE(times[0], 1);
  let size = bytes.writeDoubleLE(unit, 9);
  const put = (number: number): void => {
    for (; number >= 128; number = Math.floor(number / 128)) bytes[size++] = 128 + (number % 128);
    bytes[size++] = number;
  };
  for (let i = 1; i < times.length;) {
    const [first, step] = [i, times[i] - times[i - 1]];
    while (i < times.length && times[i] - times[i - 1] === step) i++;
    put(step >= 0 ? (2 * step) / unit : (-2 * step) / unit - 1);
    put(i - first);
  }
  return Buffer.from(bytes.subarray(0, size));
}

/** Walks a packet's runs. The current one leads from `time`, at `index`, on for `count` steps. */
class RunCursor {
  step = 0;
  count = 0;

  constructor(
    private readonly bytes: Buffer,
    private readonly unit: number,
    public at: number,
    public index: number,
    public time: number,
  ) {}

  next(): void {
    this.index += this.count;
    this.time += this.count * this.step;
    const zigzag = this.#varint();
    const half = Math.floor(zigzag / 2);
    this.step = (2 * half === zigzag ? half : -half - 1) * this.unit;
    this.count = this.#varint();
    if (this.count === 0 || !Number.isFinite(this.time + this.count * this.step))
      throw corruptError('a run of times is impossible');
  }

  /**
   * Passes up to `most` runs that end before index `end`, stopping early at any that takes more than two bytes. Nearly
   * none does, and their sums stay in small integers.
   */
  skipShortRuns(most: number, end: number): void {
    const { bytes } = this;
    const left = end - this.index - this.count;
    const stop = Math.min(bytes.length - 1, this.at + 2 * most);
    let { at } = this;
    let steps = 0;
    let units = 0;
    for (; at < stop; at += 2) {
      const zigzag = bytes[at];
      const count = bytes[at + 1];
      if ((zigzag | count) >= 128 || count === 0 || steps + count >= left) break;
      steps += count;
      units += ((zigzag >> 1) ^ -(zigzag & 1)) * count;
    }
    this.at = at;
    this.index += this.count + steps;
    this.time += this.count * this.step + units * this.unit;
    this.count = 0;
  }

  /** The time at an index no earlier than the last asked for. */
  moveTo(index: number): number {
    while (this.index + this.count < index) this.next();
    return this.time + (index - this.index) * this.step;
  }

  /** Copies `count` times, from `index` on, into `out` at `at`. */
  read(index: number, count: number, out: Float64Array, at: number): void {
    for (const end = index + count; index < end;) {
      let time = this.moveTo(index);
      const { step } = this;
      for (const last = Math.min(end - 1, this.index + this.count); index <= last; index++, time += step)
        out[at++] = time;
    }
  }

  #varint(): number {
    // Nearly all take one byte, and the loop's arithmetic is in doubles.
    if (this.bytes[this.at] < 128) return this.bytes[this.at++];
    for (let number = 0, scale = 1; this.at < this.bytes.length && scale < 2 ** 56; scale *= 128) {
      const byte = this.bytes[this.at++];
      number += (byte % 128) * scale;
      if (byte < 128) return number;
    }
    throw corruptError('the times end early');
  }
}

interface Lookup {
  at: (index: number) => number;
  /** Copies `count` times, from `index` on, into `out` at `at`. */
  read: (index: number, count: number, out: Float64Array, at: number) => void;
  bytes: number;
}

/** A growing array took longer than the walk. Only the pages that are written take memory. */
let checkpointScratch: Float64Array | undefined;

function lookupInRuns(bytes: Buffer, length: number): Lookup {
  const [first, unit] = [bytes.readDoubleLE(1), bytes.readDoubleLE(9)];
  let listed = 0;
  const scratch = (checkpointScratch ??= new Float64Array(3 * TIMES_PER_PACKET));
  const scout = new RunCursor(bytes, unit, STEPS_HEADER_BYTES, 0, first);
  while (scout.index + scout.count < length - 1) {
    const { at } = scout;
    scout.next();
    scratch[listed++] = at;
    scratch[listed++] = scout.index;
    scratch[listed++] = scout.time;
    scout.skipShortRuns(RUNS_PER_CHECKPOINT - 1, length - 1);
  }
  const checkpoints = scratch.slice(0, listed);
  const cursorAt = (index: number): RunCursor => {
    if (index === 0) return new RunCursor(bytes, unit, STEPS_HEADER_BYTES, 0, first);
    const at = 3 * (firstWhere(checkpoints.length / 3, (i) => checkpoints[3 * i + 1] >= index) - 1);
    return new RunCursor(bytes, unit, checkpoints[at], checkpoints[at + 1], checkpoints[at + 2]);
  };
  return {
    at: (index) => cursorAt(index).moveTo(index),
    read: (index, count, out, at) => cursorAt(index).read(index, count, out, at),
    bytes: bytes.length + checkpoints.byteLength,
  };
}

function lookupInDoubles(bytes: Buffer): Lookup {
  const timeAt = (index: number): number => bytes.readDoubleLE(1 + 8 * index);
  return {
    at: timeAt,
    read: (index, count, out, at) => {
      for (let i = 0; i < count; i++) out[at + i] = timeAt(index + i);
    },
    bytes: bytes.length,
  };
}

function openPacket(deflated: Uint8Array, length: number): Lookup {
  let bytes: Buffer;
  try {
    bytes = zlib().inflateRaw(deflated, LARGEST_PACKET_BYTES);
  } catch {
    throw corruptError('the times cannot be unpacked');
  }
  if (bytes[0] === DOUBLES && bytes.length === 1 + 8 * length) return lookupInDoubles(bytes);
  if (bytes[0] === STEPS && bytes.length >= STEPS_HEADER_BYTES) return lookupInRuns(bytes, length);
  throw corruptError('the times have an unknown coding');
}

/** A packet is unpacked when first read, and kept as runs. */
export class Times {
  readonly #opened = new Map<number, Lookup>();

  constructor(
    private readonly packets: readonly Uint8Array[],
    private readonly length: number,
  ) {}

  get unpackedBytes(): number {
    return [...this.#opened.values()].reduce((sum, { bytes }) => sum + bytes, 0);
  }

  at(index: number): number {
    const packet = Math.floor(index / TIMES_PER_PACKET);
    return this.#lookup(packet).at(index - packet * TIMES_PER_PACKET);
  }

  /** Copies `count` times, from `index` on, into `out` at `at`. */
  read(index: number, count: number, out: Float64Array, at: number): void {
    for (let done = 0; done < count;) {
      const within = (index + done) % TIMES_PER_PACKET;
      const size = Math.min(count - done, TIMES_PER_PACKET - within);
      this.#lookup((index + done - within) / TIMES_PER_PACKET).read(within, size, out, at + done);
      done += size;
    }
  }

  #lookup(packet: number): Lookup {
    let lookup = this.#opened.get(packet);
    if (lookup === undefined) this.#opened.set(packet, (lookup = this.#open(packet)));
    return lookup;
  }

  forget(): void {
    this.#opened.clear();
  }

  /** Times must be finite, and may fall only at `starts`, the ascending indexes at which an entry begins. */
  *audit(starts: Float64Array, latest: number): Steps {
    const times = new Float64Array(Math.min(TIMES_PER_PACKET, this.length));
    let [entry, last] = [0, -Infinity];
    for (const packet of this.packets.keys()) {
      const first = packet * TIMES_PER_PACKET;
      const count = Math.min(TIMES_PER_PACKET, this.length - first);
      this.#open(packet).read(0, count, times, 0);
      for (let at = 0; at < count; last = times[at++]) {
        for (; starts[entry] === first + at; entry++) last = -Infinity;
        if (!Number.isFinite(times[at]) || times[at] < last)
          throw corruptError('the times of a series are out of order');
        if (times[at] > latest) throw corruptError('a time is later than the latest that it declares');
      }
      yield PAUSE;
    }
  }

  #open(packet: number): Lookup {
    return openPacket(this.packets[packet], Math.min(TIMES_PER_PACKET, this.length - packet * TIMES_PER_PACKET));
  }
}
