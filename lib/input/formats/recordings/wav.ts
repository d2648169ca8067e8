import type { Series, TypedArray } from '../../../base/types.js';
import type { RawFormat } from '../../format-names.js';
import { CHUNK_BYTES, type InputFile, join } from '../../source.js';
import { decode, encodingOf, withGaps } from '../binary/raw.js';
import { ByteReader } from './byte-reader.js';
import { withScale } from './scale.js';
import { chooseSignals, distinctNames, seriesOf } from './signals.js';

const [PCM, FLOAT, A_LAW, MU_LAW, EXTENSIBLE] = [1, 3, 6, 7, 0xfffe];
const CODECS: Readonly<Record<number, string>> = { 2: 'ADPCM', 0x11: 'ADPCM', 0x31: 'GSM', 0x50: 'MPEG', 0x55: 'MP3' };
/** A program that writes to a pipe cannot go back to give the length, and puts a size from here up in its place. */
const OPEN_LENGTH = 0x7fff_0000;

interface SampleFormat {
  channels: number;
  /** Bytes a sample. */
  width: number;
  /** The stored value of the loudest sound. */
  fullScale: number;
  /** The bits of a sample, if plain PCM gives it whole bytes to spare and so does not say where they lie. */
  looseBits?: number;
  decode(bytes: Uint8Array<ArrayBuffer>): TypedArray;
}

function fromALaw(byte: number): number {
  const [step, exponent] = [(byte ^ 0x55) & 15, ((byte ^ 0x55) >> 4) & 7];
  return (byte & 128 ? 1 : -1) * (exponent === 0 ? step * 16 + 8 : (step * 16 + 264) << (exponent - 1));
}

function fromMuLaw(byte: number): number {
  return (byte & 128 ? 1 : -1) * ((((~byte & 15) * 8 + 132) << ((~byte >> 4) & 7)) - 132);
}

function decoderFor(codec: number, width: number, bigEndian: boolean): SampleFormat['decode'] | undefined {
  const byTable = (expand: (byte: number) => number): SampleFormat['decode'] => {
    const table = Int16Array.from({ length: 256 }, (_, byte) => expand(byte));
    return (bytes) => new Int16Array(bytes).map((byte) => table[byte]);
  };
  if (width === 1 && codec === PCM) return byTable((byte) => byte - 128);
  if (width === 1 && (codec === A_LAW || codec === MU_LAW)) return byTable(codec === A_LAW ? fromALaw : fromMuLaw);
  if ([3, 5, 6].includes(width) && codec === PCM) {
    return (bytes) => {
      const view = Buffer.from(bytes.buffer);
      return new (width === 3 ? Int32Array : Float64Array)(bytes.length / width).map((_, at) =>
        bigEndian ? view.readIntBE(at * width, width) : view.readIntLE(at * width, width),
      );
    };
  }
  if (!(codec === PCM ? [2, 4, 8] : codec === FLOAT ? [4, 8] : []).includes(width)) return undefined;
  const encoding = encodingOf(`${codec === PCM ? 'i' : 'f'}${width * 8}` as RawFormat);
  return (bytes) => decode(bytes, { ...encoding, bigEndian });
}

function layoutOf(chunk: Buffer, bigEndian: boolean, { report }: InputFile): SampleFormat {
  const short = (at: number): number =>
    at + 2 > chunk.length ? 0 : bigEndian ? chunk.readUInt16BE(at) : chunk.readUInt16LE(at);
  // The extensible form gives the codec as the first 32 bits of an identifier.
  const codec = short(0) === EXTENSIBLE ? short(24) || short(26) : short(0);
  const [channels, bits] = [short(2), short(14)];
  const width = short(12) / channels;
  const decode = decoderFor(codec, width, bigEndian);
  const fits = Number.isInteger(width) && bits > 0 && bits <= width * 8;
  const isLoose = short(0) === PCM && bits <= (width - 1) * 8;
  if (fits && decode && !(isLoose && width > 4)) {
    const fullScale = codec === PCM ? 2 ** (width * 8 - 1) : codec === FLOAT ? 1 : 2 ** 15;
    return { channels, width, decode, fullScale, looseBits: isLoose ? bits : undefined };
  }
  if (fits && (codec === PCM || codec === FLOAT)) {
    const kind = `${bits}-bit ${codec === PCM ? 'PCM' : 'floats'} in ${width} bytes`;
    throw report.error('FORMAT', `${kind} cannot be read. Save the sound as 32-bit PCM or 64-bit floats.`);
  }
  if ([0, PCM, FLOAT, A_LAW, MU_LAW].includes(codec)) {
    throw report.error('FORMAT', `the WAV header is damaged: it gives ${bits} bits for ${channels} channels.`);
  }
  const name = CODECS[codec] ?? `codec 0x${codec.toString(16)}`;
  throw report.error('FORMAT', `the sound is compressed with ${name}. Save it as PCM.`);
}

/** The specification puts a sample in the high bits of its bytes, but ALSA puts it in the low ones. */
function alignedSamples(
  stored: TypedArray,
  layout: SampleFormat,
  { report }: InputFile,
): [TypedArray, fullScale: number] {
  const { looseBits: bits, width, fullScale } = layout;
  const words = stored as Int32Array;
  if (bits === undefined || words.every((word) => word % 2 ** (width * 8 - bits) === 0)) return [stored, fullScale];
  const samples = words.map((word) => (word << (32 - bits)) >> (32 - bits));
  const kind = `${bits}-bit samples in ${width} bytes`;
  if (words.some((word, at) => word !== samples[at] && word >> bits !== 0)) {
    throw report.error('FORMAT', `the header gives ${kind}, but they use more bits. Save the sound as standard PCM.`);
  }
  report.noticeOnce(`the ${kind} are read from the low bits, where ALSA puts them.`);
  return [samples, 2 ** (bits - 1)];
}

/** Gives each chosen channel's bytes. */
async function readFrames(
  reader: ByteReader,
  length: number,
  { channels, width }: SampleFormat,
  chosen: readonly number[],
  { report }: InputFile,
): Promise<Uint8Array[][]> {
  const frame = channels * width;
  const parts = chosen.map((): Uint8Array[] => []);
  let total = 0;
  for (let more = true; more && total < length;) {
    const asked = Math.min(Math.ceil(CHUNK_BYTES / frame) * frame, length - total);
    const bytes = await reader.take(asked);
    chosen.forEach((channel, at) => {
      const own = new Uint8Array(Math.floor(bytes.length / frame) * width);
      for (let to = 0, from = channel * width; to < own.length; from += frame) {
        for (let byte = 0; byte < width; byte++) own[to++] = bytes[from + byte];
      }
      parts[at].push(own);
    });
    [more, total] = [bytes.length === asked, total + bytes.length];
  }
  const isOpen = length === Infinity || (length >= OPEN_LENGTH && length < 2 ** 32);
  if (total < length && !isOpen)
    throw report.error('FORMAT', `this is cut short: it has ${total} of ${length} bytes of sound.`);
  if (total < length)
    report.notice('the header does not give the true length, so the sound is read to the end of the file.');
  // An odd number of bytes is padded by one.
  if (total % frame > (total < length ? 1 : 0))
    throw report.error('FORMAT', 'the sound ends in the middle of a sample.');
  return parts;
}

/** A chunk of an odd length is followed by a zero, which some writers leave out. */
async function nextChunkHead(reader: ByteReader): Promise<Buffer> {
  const head = await reader.take(8);
  return head[0] === 0 ? Buffer.concat([head.subarray(1), await reader.take(1)]) : head;
}

/** Titles and markers may follow the sound. Anything else may be sound that the header does not count. */
async function checkRest(reader: ByteReader, sizeIn: (head: Buffer) => number, { report }: InputFile): Promise<void> {
  for (let head = await nextChunkHead(reader); head.length > 0; head = await nextChunkHead(reader)) {
    const isChunk = head.length === 8 && /^(?!data|RIF[FX]|RF64)[\w ]{4}$/.test(head.toString('latin1', 0, 4));
    const size = isChunk ? sizeIn(head) : Infinity;
    const skipped = await reader.skip(size);
    if (skipped < size)
      report.notice(`${head.length + skipped} bytes after the end that the header gives are left out.`);
  }
}

export async function* readWav(file: InputFile): AsyncGenerator<Series> {
  const reader = new ByteReader(file.chunks);
  const damaged = (cause: string): Error => file.report.error('FORMAT', `this is not a whole WAV file: ${cause}.`);
  const start = await reader.take(12);
  if (!/^(RIF[FX]|RF64|BW64)....WAVE$/s.test(start.toString('latin1'))) throw damaged('it does not start as one');
  const bigEndian = start.toString('latin1', 0, 4) === 'RIFX';
  const sizeIn = (head: Buffer): number => (bigEndian ? head.readUInt32BE(4) : head.readUInt32LE(4));
  let layout: SampleFormat | undefined;
  let [length, longLength, offset] = [-1, 0, 12];
  while (length < 0) {
    const head = await nextChunkHead(reader);
    if (head.length < 8) throw damaged('it has no sound');
    const [name, size] = [head.toString('latin1', 0, 4), sizeIn(head)];
    offset += 8;
    if (name === 'data') length = size;
    else {
      const chunk = await reader.take(Math.min(size, 40));
      await reader.skip(size - chunk.length);
      offset += size + (size % 2);
      if (name === 'fmt ') layout = layoutOf(chunk, bigEndian, file);
      if (name === 'ds64' && chunk.length >= 16) longLength = Number(chunk.readBigUInt64LE(8));
    }
  }
  if (!layout) throw damaged('nothing before the sound describes it');
  if (length === 0xffff_ffff) length = longLength || Infinity;
  // A recorder that was cut off leaves the lengths of an empty file.
  else if (length === 0 && (sizeIn(start) + 8 <= offset || sizeIn(start) >= OPEN_LENGTH)) length = Infinity;

  const sides = layout.channels === 2 ? ['left', 'right'] : [];
  const channels = Array.from({ length: layout.channels }, (_, channel) => ({
    names: sides.slice(channel, channel + 1),
  }));
  const chosen = chooseSignals(channels, file);
  const parts = await readFrames(reader, length, layout, chosen, file);
  await checkRest(reader, sizeIn, file);
  const names = distinctNames(channels, chosen, file);
  for (const channel of chosen) {
    const [samples, gain] = alignedSamples(layout.decode(join(parts.shift()!)), layout, file);
    yield seriesOf(names[channel], withScale(withGaps(samples, file), { gain, baseline: 0, unit: 'full scale' }));
  }
}
