// The Parquet library trusts the counts in a page, and one damaged byte can make it fill the heap, which ends the
// process. So this walks a column's pages, and gives the library the values of each once their counts are checked.
import { getHeapStatistics } from 'node:v8';
import type * as Parquet from 'hyparquet' with { 'resolution-mode': 'import' };
import { esmPackages } from '../../../base/system/load-esm.js';
import { crc32 } from '../../../base/system/zlib.js';

/** A row group's column is held in a plain array, and V8 aborts on much longer ones. */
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

function readerOf(bytes: Uint8Array): Parquet.DataReader {
  return { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
}

/** Walks runs of repeated or bit-packed numbers, and copies them to `into` if they are no wider than a byte. */
function walkRuns(bytes: Buffer, bits: number, count: number, into?: Uint8Array): void {
  let [at, done] = [0, 0];
  while (done < count) {
    let header = 0;
    for (let scale = 1, more = true; more; scale *= 128) {
      header += (bytes.readUInt8(at) & 127) * scale;
      more = bytes[at++] > 127;
    }
    const packed = header % 2 === 1;
    const length = packed ? (header - 1) * 4 : header / 2;
    ensure(length <= count - done + MAX_PADDING);
    const used = Math.min(length, count - done);
    ensure(at + Math.ceil(((packed ? used : 1) * bits) / 8) <= bytes.length);
    if (!packed) into?.fill(bytes[at], done, done + used);
    for (let item = 0, bit = 0; into && packed && item < used; item++, bit += bits) {
      const first = at + (bit >> 3);
      into[done + item] = ((bytes[first] | (bytes[first + 1] << 8)) >> (bit & 7)) & ((1 << bits) - 1);
    }
    at += packed ? (length * bits) / 8 : Math.ceil(bits / 8);
    done += length;
  }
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

export interface Leaf {
  element: Parquet.SchemaElement;
  /** How many of the field and the structs around it may be null. A value's level counts those that are not. */
  depth: number;
  /** The level from which there is an item in a list, or 0 for a field that is in none. */
  itemDepth: number;
  rows: number;
  /** Decoding may stop after this many rows. */
  wanted: number;
}

interface DataPage {
  count: number;
  encoding: Parquet.Encoding;
  levels: Buffer;
  /** Of a list: 0 for a value that starts a row. */
  repeats: Buffer;
  /** A page of nulls may have nothing to unpack. */
  values: () => Buffer;
}

type Unpack = (packed: Buffer, length: number) => Buffer;

function splitPage(header: Parquet.PageHeader, packed: Buffer, { depth, itemDepth }: Leaf, unpack: Unpack): DataPage {
  const size = header.uncompressed_page_size;
  if (header.type === 'DATA_PAGE') {
    const { num_values: count, encoding, definition_level_encoding: levelEncoding } = header.data_page_header!;
    if (depth > 0 && levelEncoding !== 'RLE') throw new Error(`its levels have the encoding ${levelEncoding}`);
    const page = unpack(packed, size);
    const start = itemDepth > 0 ? 4 + page.readUInt32LE(0) : 0;
    const end = depth > 0 ? start + 4 + page.readUInt32LE(start) : 0;
    return {
      count,
      encoding,
      repeats: page.subarray(4, start),
      levels: page.subarray(start + 4, end),
      values: () => page.subarray(end),
    };
  }
  const details = header.data_page_header_v2!;
  const start = details.repetition_levels_byte_length;
  const end = start + details.definition_levels_byte_length;
  ensure(within(start, end) && within(end, size));
  const rest = packed.subarray(end);
  const values = (): Buffer => (details.is_compressed === false ? rest : unpack(rest, size - end));
  return {
    count: details.num_values,
    encoding: details.encoding,
    repeats: packed.subarray(0, start),
    levels: packed.subarray(start, end),
    values,
  };
}

/** Each row's value as its physical type, or its list of them, with null for those that are absent. */
export async function decodeColumn(
  file: Parquet.AsyncBuffer,
  column: Parquet.ColumnMetaData,
  leaf: Leaf,
): Promise<unknown[]> {
  const { element, depth, itemDepth, rows, wanted } = leaf;
  const [{ parquetHeader }, { decompressPage, readDataPage }, { compressors }] = await Promise.all([
    esmPackages().parquetColumn(),
    esmPackages().parquetPage(),
    esmPackages().compressors(),
  ]);
  const unpack: Unpack = (packed, length) => {
    // Some codecs fail on an empty page, such as the dictionary of a column of nulls.
    const page = length === 0 ? new Uint8Array(0) : decompressPage(packed, length, column.codec, compressors);
    return Buffer.from(page.buffer, page.byteOffset, page.length);
  };
  const decode = (bytes: Buffer, encoding: Parquet.Encoding, count: number): ArrayLike<unknown> => {
    if (count === 0) return [];
    checkValues(bytes, encoding, column.type === 'BOOLEAN', count);
    // Some writers give an unsigned first value all its 33 bits, of which the library's 32-bit decoder loses one.
    const widen = column.type === 'INT32' && encoding === 'DELTA_BINARY_PACKED';
    // With no path, the library looks for no levels. With a copy, it cannot read on into the next page.
    const decoder = { type: widen ? 'INT64' : column.type, element, schemaPath: [] as Parquet.SchemaTree[] };
    const copy = new Uint8Array(bytes.length + (widen ? 3 : 0));
    copy.set(bytes);
    const header = { num_values: count, encoding } as Parquet.DataPageHeader;
    const { dataPage } = readDataPage(copy, header, decoder as Parameters<typeof readDataPage>[2]);
    return widen ? Int32Array.from(dataPage as BigInt64Array, (value) => Number(BigInt.asIntN(32, value))) : dataPage;
  };

  const start = Number(column.dictionary_page_offset || column.data_page_offset);
  const size = Number(column.total_compressed_size);
  ensure(start >= 0 && within(size, file.byteLength - start) && column.type === element.type && depth < 256);
  const chunk = Buffer.from(await file.slice(start, start + size));
  const output: unknown[] = [];
  let dictionary: ArrayLike<unknown> = [];
  // A list may run on into the next page, so all pages are read.
  const [total, needed] = itemDepth > 0 ? Array<number>(2).fill(Number(column.num_values)) : [rows, wanted];
  let done = 0;
  if (total > mostGroupRows()) throw new Error(`the lists of a row group may have ${mostGroupRows()} items`);
  for (const reader = readerOf(chunk); done < needed;) {
    const header = parquetHeader(reader);
    ensure(within(header.compressed_page_size, size - reader.offset) && within(header.uncompressed_page_size, 2 ** 30));
    const packed = chunk.subarray(reader.offset, (reader.offset += header.compressed_page_size));
    if (header.crc !== undefined && header.crc >>> 0 !== crc32(packed))
      throw new Error("a page's checksum does not match");
    if (header.type === 'DICTIONARY_PAGE') {
      const [page, count] = [unpack(packed, header.uncompressed_page_size), header.dictionary_page_header!.num_values];
      ensure(within(count, Math.min(page.length * 8, mostGroupRows())));
      dictionary = decode(page, 'PLAIN', count);
      continue;
    }
    const { count, encoding, levels, repeats, values } = splitPage(header, packed, leaf, unpack);
    ensure(within(count, total - done));
    done += count;
    const [levelOf, continues] = [new Uint8Array(count), new Uint8Array(count)];
    if (itemDepth > 0) walkRuns(repeats, 1, count, continues);
    if (depth > 0) walkRuns(levels, 32 - Math.clz32(depth), count, levelOf);
    const present = depth > 0 ? levelOf.reduce((sum, level) => sum + Number(level === depth), 0) : count;
    const stored = present > 0 ? decode(values(), encoding, present) : [];
    const isIndexed = encoding.endsWith('DICTIONARY');
    for (let at = 0, next = 0; at < count; at++) {
      const value = levelOf[at] !== depth ? null : isIndexed ? dictionary[stored[next++] as number] : stored[next++];
      if (!continues[at]) output.push(itemDepth > 0 ? [] : value);
      if (itemDepth > 0 && levelOf[at] >= itemDepth) (output.at(-1) as unknown[]).push(value);
    }
  }
  ensure(itemDepth === 0 || output.length === rows);
  return output;
}
