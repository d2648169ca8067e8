const MAGIC = 0x184d2204;
const STORED = 0x8000_0000;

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
export function decodeLz4Frame(frame: Uint8Array, length: number): Uint8Array {
  const view = new DataView(frame.buffer, frame.byteOffset, frame.length);
  // No LZ4 byte stands for more than 255.
  if (view.getUint32(0, true) !== MAGIC || length > frame.length * 255) throw new Error('an LZ4 frame is damaged');
  const flags = frame[4];
  const output = new Uint8Array(length);
  let at = 7 + (flags & 0x08 ? 8 : 0) + (flags & 0x01 ? 4 : 0);
  let written = 0;
  for (let word = view.getUint32(at, true); word !== 0; word = view.getUint32(at, true)) {
    const block = frame.subarray(at + 4, at + 4 + (word % STORED));
    if (word >= STORED) output.set(block, written);
    written = word >= STORED ? written + block.length : decodeBlock(block, output, written);
    at += 4 + block.length + (flags & 0x10 ? 4 : 0);
  }
  if (written !== length) throw new Error('an LZ4 frame is cut short');
  return output;
}
