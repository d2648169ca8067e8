// The Parquet library trusts the counts in a page, and one damaged byte can make it fill the heap, which ends the
// process. This walks the same pages first.
import { getHeapStatistics } from 'node:v8';
import type { AsyncBuffer, ColumnMetaData, Compressors, DataReader } from 'hyparquet' with {
  'resolution-mode': 'import',
};

/** The library holds a row group's column in plain arrays, and V8 aborts on much longer ones. */
const MAX_GROUP_ROWS = 2 ** 26;
const HEAP_BYTES_A_ROW = 48;
/** Writers pad a page's last run. */
const MAX_PADDING = 2 ** 16;

export function mostGroupRows(): number {
  return Math.min(MAX_GROUP_ROWS, Math.floor(getHeapStatistics().heap_size_limit / HEAP_BYTES_A_ROW));
}

function ensure(holds: boolean): void {
  if (!holds) throw new Error('a page does not fit the sizes that the file gives');
}

function within(count: number, most: number | bigint): boolean {
  return count >= 0 && count <= most;
}

function readerOf(bytes: Uint8Array): DataReader {
  return { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
}

/** Walks runs of repeated or bit-packed numbers. Of one-bit numbers, it counts the ones. */
function walkRuns(bytes: Buffer, bits: number, count: number): number {
  let [at, ones] = [0, 0];
  while (count > 0) {
    let header = 0;
    for (let scale = 1, more = true; more; scale *= 128) {
      header += (bytes.readUInt8(at) & 127) * scale;
      more = bytes[at++] > 127;
    }
    const packed = header % 2 === 1;
    const length = packed ? (header - 1) * 4 : header / 2;
    ensure(length <= count + MAX_PADDING);
    const used = Math.min(length, count);
    if (bits === 1 && packed) for (let bit = 0; bit < used; bit++) ones += (bytes[at + (bit >> 3)] >> (bit & 7)) & 1;
    else if (bytes[at] === 1) ones += used;
    at += packed ? (length * bits) / 8 : Math.ceil(bits / 8);
    count -= length;
  }
  return ones;
}

/** Gives where delta-packed numbers end. The library loops for ever on a block with a negative count of parts. */
function walkDeltas(bytes: Buffer, count: number): number {
  let at = 0;
  const next = (): number => {
    let value = 0;
    for (let scale = 1, more = true; more; scale *= 128) {
      value += (bytes.readUInt8(at) & 127) * scale;
      more = bytes[at++] > 127;
    }
    return value;
  };
  // The count and the first value follow.
  const [blockSize, parts] = [next(), next(), next(), next()];
  ensure(parts > 0 && blockSize > 0 && blockSize <= MAX_GROUP_ROWS && (blockSize / parts) % 8 === 0);
  for (let left = count - 1; left > 0;) {
    next();
    const widths = bytes.subarray(at, (at += parts));
    for (const bits of widths) {
      if (left > 0) at += (bits * blockSize) / parts / 8;
      left -= blockSize / parts;
    }
  }
  return at;
}

function checkValues(bytes: Buffer, encoding: string, isBoolean: boolean, count: number): void {
  if (/^RLE|DICTIONARY/.test(encoding)) {
    if (isBoolean) walkRuns(bytes.subarray(4), 1, count);
    else if (bytes[0] > 0) walkRuns(bytes.subarray(1), bytes[0], count);
  } else if (encoding.startsWith('DELTA') && count > 1) {
    const end = walkDeltas(bytes, count);
    // The lengths of the prefixes are followed by those of the suffixes.
    if (encoding === 'DELTA_BYTE_ARRAY') walkDeltas(bytes.subarray(end), count);
  }
}

/** For a column that is not nested. `optional`: it may have nulls. */
export async function checkColumn(
  file: AsyncBuffer,
  column: ColumnMetaData,
  { rows, optional, compressors }: { rows: number; optional: boolean; compressors: Compressors },
): Promise<void> {
  const [{ parquetHeader }, { decompressPage }] = await Promise.all([
    import('hyparquet/src/column.js'),
    import('hyparquet/src/datapage.js'),
  ]);
  const start = Number(column.dictionary_page_offset || column.data_page_offset);
  const size = Number(column.total_compressed_size);
  ensure(start >= 0 && within(size, file.byteLength - start));
  const chunk = Buffer.from(await file.slice(start, start + size));
  const unpack = (bytes: Buffer, length: number): Buffer => {
    const page = decompressPage(bytes, length, column.codec, compressors);
    return Buffer.from(page.buffer, page.byteOffset, page.length);
  };
  const isBoolean = column.type === 'BOOLEAN';
  for (const reader = readerOf(chunk); rows > 0;) {
    const header = parquetHeader(reader);
    const { compressed_page_size: packedSize, uncompressed_page_size: pageSize } = header;
    ensure(within(packedSize, size - reader.offset) && within(pageSize, 2 ** 30));
    const packed = chunk.subarray(reader.offset, (reader.offset += packedSize));
    if (header.type === 'DICTIONARY_PAGE') {
      const { length } = unpack(packed, pageSize);
      ensure(within(header.dictionary_page_header!.num_values, Math.min(length * 8, mostGroupRows())));
    } else if (header.type === 'DATA_PAGE') {
      const { num_values: count, encoding } = header.data_page_header!;
      ensure(within(count, rows));
      const page = unpack(packed, pageSize);
      const present = optional ? walkRuns(page.subarray(4), 1, count) : count;
      checkValues(page.subarray(optional ? 4 + page.readUInt32LE(0) : 0), encoding, isBoolean, present);
      rows -= count;
    } else {
      const details = header.data_page_header_v2!;
      const { num_values: count, num_nulls: nulls, repetition_levels_byte_length: levelsStart } = details;
      const levelsEnd = levelsStart + details.definition_levels_byte_length;
      ensure(within(count, rows) && within(nulls, count) && levelsStart >= 0 && levelsEnd >= levelsStart);
      if (optional) walkRuns(packed.subarray(levelsStart), 1, count);
      const values = packed.subarray(optional ? levelsEnd : levelsStart);
      if (count > nulls) {
        const page = details.is_compressed === false ? values : unpack(values, pageSize - levelsEnd);
        checkValues(page, details.encoding, isBoolean, count - nulls);
      }
      rows -= count;
    }
  }
}
