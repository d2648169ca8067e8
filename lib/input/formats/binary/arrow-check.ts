// The Arrow library trusts the lengths in a file's metadata, and one damaged byte can make it run out of memory.
// This walks the same FlatBuffers tables first. A slot is a field's place in its table in the Arrow format's schema.

const [SCHEMA, DICTIONARY_BATCH, RECORD_BATCH] = [1, 2, 3];
const UNION = 14;
const MAX_NESTING = 64;
/** Between a file's last batch and its footer: the marker that ends a stream, and alignment. */
const MAX_PADDING = 8 + 64;

/** Every read past the end of `bytes` throws. */
class FlatTable {
  constructor(
    private readonly bytes: Buffer,
    private readonly start: number,
  ) {}

  static at(bytes: Buffer, pointer: number): FlatTable {
    return new FlatTable(bytes, pointer + bytes.readUInt32LE(pointer));
  }

  byte(slot: number): number {
    const at = this.#find(slot);
    return at && this.bytes.readUInt8(at);
  }

  long(slot: number): number {
    const at = this.#find(slot);
    return at && Number(this.bytes.readBigUInt64LE(at));
  }

  table(slot: number): FlatTable | undefined {
    const at = this.#find(slot);
    return at ? FlatTable.at(this.bytes, at) : undefined;
  }

  /** Where each item of a vector is. */
  items(slot: number, itemSize: number): number[] {
    const at = this.#find(slot);
    if (!at) return [];
    const first = at + this.bytes.readUInt32LE(at) + 4;
    const length = this.bytes.readUInt32LE(first - 4);
    if (first + length * itemSize > this.bytes.length) throw new Error('a list runs past the end of the metadata');
    return Array.from({ length }, (_, item) => first + item * itemSize);
  }

  longs(slot: number, itemSize: number): number[] {
    return this.items(slot, itemSize).map((at) => Number(this.bytes.readBigUInt64LE(at)));
  }

  tables(slot: number): FlatTable[] {
    return this.items(slot, 4).map((at) => FlatTable.at(this.bytes, at));
  }

  #find(slot: number): number {
    const layout = this.start - this.bytes.readInt32LE(this.start);
    const offset = 4 + slot * 2 < this.bytes.readInt16LE(layout) ? this.bytes.readInt16LE(layout + 4 + slot * 2) : 0;
    return offset && this.start + offset;
  }
}

function checkField(field: FlatTable, depth: number): void {
  if (depth > MAX_NESTING) throw new Error('a column is nested too deep');
  if (field.byte(2) === UNION) field.table(3)?.items(1, 4);
  field.tables(6);
  for (const child of field.tables(5)) checkField(child, depth + 1);
}

function checkSchema(schema: FlatTable | undefined): void {
  if (schema?.byte(0)) throw new Error('its numbers are big-endian');
  schema?.tables(2);
  for (const field of schema?.tables(1) ?? []) checkField(field, 0);
}

function checkBatch(batch: FlatTable | undefined): void {
  if (!batch) return;
  batch.items(2, 16);
  batch.items(4, 8);
  if ((batch.longs(1, 16)[0] ?? 0) !== batch.long(0)) throw new Error('a batch and its first column differ in length');
}

/** `kind` is absent for the marker that ends a stream. */
function checkMessage(bytes: Buffer, at: number): { kind?: number; end: number } {
  const start = at + (bytes.readInt32LE(at) === -1 ? 8 : 4);
  const length = bytes.readUInt32LE(start - 4);
  if (length === 0) return { end: start };
  const message = FlatTable.at(bytes.subarray(start, start + length), 0);
  const [kind, header] = [message.byte(1), message.table(2)];
  if (kind === SCHEMA) checkSchema(header);
  if (kind === DICTIONARY_BATCH) checkBatch(header?.table(1));
  if (kind === RECORD_BATCH) checkBatch(header);
  message.tables(4);
  return { kind, end: start + length + message.long(3) };
}

/** The library stops at the end of the first stream, and would pass over a second schema. */
function splitStreams(bytes: Buffer): Uint8Array[] {
  const starts: number[] = [];
  const lastByte = bytes.findLastIndex((byte) => byte !== 0);
  for (let at = 0, inside = false; at <= lastByte;) {
    const { kind, end } = checkMessage(bytes, at);
    if (kind === SCHEMA) starts.push(at);
    else if (kind !== undefined && !inside) throw new Error('there is data outside any stream');
    [at, inside] = [end, kind !== undefined];
  }
  return starts.map((start, at) => {
    const stream = bytes.subarray(start, starts[at + 1]);
    // A copy starts on a boundary that suits any width of number.
    return start % 8 === 0 ? stream : new Uint8Array(stream);
  });
}

/** Gives the file, or each of the streams that follow one another in it. */
export function checkArrow(file: Uint8Array): Uint8Array[] {
  const bytes = Buffer.from(file.buffer, file.byteOffset, file.length);
  if (bytes.toString('latin1', 0, 6) !== 'ARROW1') return splitStreams(bytes);
  if (bytes.toString('latin1', bytes.length - 6) !== 'ARROW1')
    throw new Error('it is cut short, or other data follows it');
  const footerStart = bytes.length - 10 - bytes.readUInt32LE(bytes.length - 10);
  const footer = FlatTable.at(bytes, footerStart);
  checkSchema(footer.table(1));
  footer.tables(4);
  const ends = [...footer.longs(2, 24), ...footer.longs(3, 24)].map((at) => checkMessage(bytes, at).end);
  // Of files joined with cat, the last one's footer would be applied to the first one's batches.
  const end = ends.reduce((last, one) => Math.max(last, one), 0);
  if (end > 0 ? footerStart - end > MAX_PADDING : bytes.subarray(0, footerStart).includes('ARROW1ARROW1')) {
    throw new Error('its footer does not list all of its data');
  }
  return [file];
}
