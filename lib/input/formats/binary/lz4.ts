import { xxHash32 } from 'js-xxhash';

const MAGIC = 0x184d2204;
const STORED = 0x8000_0000;
const FLAGS = { blockSums: 0x10, contentSize: 0x08, contentSum: 0x04, dictionary: 0x01 };

/** Gives where the output ends. A match may reach back into earlier blocks. */
function decodeBlock(block: Uint8Array, output: Uint8Array, start: number): number {
  let [from, to] = [0, start];
  const lengthFrom = (nibble: number): number => {
    let length = nibble;
    for (let more = nibble === 15; more; more = block[from++] === 255) length += block[from];
    return length;
  };
  while (from < block.length) {
    const token = block[from++];
    const literals = lengthFrom(token >> 4);
    if (!(from + literals <= block.length && to + literals <= output.length)) throw new Error('LZ4 data overruns');
    for (const end = to + literals; to < end;) output[to++] = block[from++];
    if (from === block.length) break;
    const distance = block[from++] | (block[from++] << 8);
    const end = to + lengthFrom(token & 15) + 4;
    if (!(distance > 0 && distance <= to && end <= output.length)) throw new Error('an LZ4 match is out of range');
    for (; to < end; to++) output[to] = output[to - distance];
  }
  return to;
}

/** Feather's default compression. The Parquet codecs know only bare LZ4 blocks, each on its own. */
export function decodeLz4Frame(bytes: Uint8Array, length: number): Uint8Array {
  const frame = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const wordAt = (at: number): number => {
    if (at + 4 > frame.length) throw new Error('an LZ4 frame is cut short');
    return frame.readUInt32LE(at);
  };
  const checkSum = (matches: boolean): void => {
    if (!matches) throw new Error('an LZ4 checksum does not match');
  };
  // No LZ4 byte stands for more than 255.
  if (wordAt(0) !== MAGIC || length > frame.length * 255) throw new Error('an LZ4 frame is damaged');
  const flags = frame[4];
  let at = 6 + (flags & FLAGS.contentSize ? 8 : 0) + (flags & FLAGS.dictionary ? 4 : 0);
  checkSum(((xxHash32(frame.subarray(4, at)) >>> 8) & 255) === frame[at++]);
  const output = new Uint8Array(length);
  let written = 0;
  for (let word = wordAt(at); word !== 0; word = wordAt(at)) {
    const block = frame.subarray(at + 4, (at += 4 + (word % STORED)));
    if (flags & FLAGS.blockSums) checkSum(xxHash32(block) === wordAt((at += 4) - 4));
    if (word >= STORED) output.set(block, written);
    written = word >= STORED ? written + block.length : decodeBlock(block, output, written);
  }
  if (written !== length) throw new Error('an LZ4 frame is cut short');
  if (flags & FLAGS.contentSum) checkSum(xxHash32(output) === wordAt(at + 4));
  return output;
}
