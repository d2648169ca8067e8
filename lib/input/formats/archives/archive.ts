// yauzl reads the directory. Members are unpacked through lib/system, since Node's zlib is not safe in a worker.
import { isUtf8 } from 'node:buffer';
import * as yauzl from 'yauzl';
import { throwIfAborted } from '../../../base/errors.js';
import { stat } from '../../../base/system/fs.js';
import { crc32, zlib } from '../../../base/system/zlib.js';
import { quote } from '../../report.js';
import { CHUNK_BYTES, type InputFile, readAll } from '../../source.js';
import { damageError, guarded } from '../guarded.js';

/** An archive may unpack to so many times its size, or to `LEAST_ALLOWANCE` bytes if that is more. */
const MOST_EXPANSION = 100;
const LEAST_ALLOWANCE = 2 ** 26;
const MOST_MEMBERS = 2 ** 20;
const [STORED, DEFLATED] = [0, 8];
const METHODS: Readonly<Record<number, string>> = {
  9: 'Deflate64',
  12: 'bzip2',
  14: 'LZMA',
  93: 'Zstandard',
  95: 'xz',
};
const KIND = 'a zip archive';

/** macOS writes UTF-8 without saying so. */
function nameOf({ generalPurposeBitFlag: flags, fileNameRaw: raw, extraFields }: yauzl.Entry): string {
  return yauzl.getFileNameLowLevel(isUtf8(raw) ? flags | 0x800 : flags, raw, extraFields, false);
}

function isFile(entry: yauzl.Entry, name: string): boolean {
  const isLink = entry.externalFileAttributes >>> 28 === 0o12;
  return !name.endsWith('/') && !isLink;
}

export class Archive {
  /** The files, in the archive's order. */
  readonly entries = new Map<string, yauzl.Entry>();
  readonly #passes = new Map<string, number>();
  #spent = 0;

  private constructor(
    private readonly zip: yauzl.ZipFile,
    private readonly file: InputFile,
  ) {}

  static open(file: InputFile): Promise<Archive> {
    return guarded(KIND, file, async () => {
      const how = { lazyEntries: true, autoClose: false, decodeStrings: false };
      const seekable = file.path !== undefined && !file.gzipped && (await stat(file.path)).size > CHUNK_BYTES;
      const zip = seekable
        ? await yauzl.openPromise(file.path!, how)
        : await yauzl.fromBufferPromise(Buffer.from((await readAll(file.chunks)).buffer), how);
      // Every failure that matters also reaches whoever is reading.
      zip.on('error', () => {});
      const archive = new Archive(zip, file);
      try {
        await archive.#list();
        return archive;
      } catch (error) {
        archive.close();
        throw error;
      }
    });
  }

  close(): void {
    this.zip.close();
  }

  /** An archive inside another shares the outer one's limit. */
  spend(bytes: number): void {
    if (this.file.enclosure) return this.file.enclosure.spend(bytes);
    const most = Math.max(LEAST_ALLOWANCE, this.zip.fileSize * MOST_EXPANSION);
    if ((this.#spent += bytes) <= most) return;
    const cause = `an archive of this size may unpack to ${most} bytes, and this one holds more.`;
    throw this.file.report.error('LIMIT', `${cause} Unpack it yourself, or save a workbook's sheet as CSV.`);
  }

  /**
   * The bytes are checked against their length as they come, and against their checksum at the end. Listing the archive
   * has counted each member once. That pays for `paidPasses` over it, and each further one counts again.
   */
  async *chunks(name: string, paidPasses = 1): AsyncGenerator<Uint8Array> {
    const { options, report } = this.file;
    const entry = this.entries.get(name);
    if (!entry) throw report.error('FORMAT', `the archive has no ${quote(name)}.`);
    const method = entry.compressionMethod;
    if (entry.isEncrypted()) throw report.error('FORMAT', `${quote(name)} is encrypted. Unpack the archive first.`);
    if (method !== STORED && method !== DEFLATED) {
      const how = METHODS[method] ?? `method ${method}`;
      throw report.error('FORMAT', `${quote(name)} is packed with ${how}. Unpack the archive first.`);
    }
    const packed = await guarded(KIND, this.file, () =>
      this.zip.openReadStreamPromise(entry, { decodeFileData: false }),
    );
    const pass = (this.#passes.get(name) ?? 0) + 1;
    this.#passes.set(name, pass);
    let [length, sum] = [0, 0];
    try {
      const bytes: AsyncIterable<Uint8Array> = method === STORED ? packed : zlib().inflateChunks(packed, CHUNK_BYTES);
      for await (const chunk of bytes) {
        throwIfAborted(options.signal);
        if ((length += chunk.length) > entry.uncompressedSize) break;
        if (pass > paidPasses) this.spend(chunk.length);
        sum = crc32(chunk, sum);
        yield chunk;
      }
      if (length !== entry.uncompressedSize || sum !== entry.crc32) {
        throw new Error(`the length or checksum of ${quote(name)} does not match`);
      }
    } catch (error) {
      throw damageError(KIND, this.file, error);
    } finally {
      packed.destroy();
    }
  }

  async read(name: string): Promise<Buffer> {
    return Buffer.from((await readAll(this.chunks(name))).buffer);
  }

  async #list(): Promise<void> {
    if (this.zip.entryCount > MOST_MEMBERS) {
      throw this.file.report.error('LIMIT', `an archive may have ${MOST_MEMBERS} members. Unpack it first.`);
    }
    for await (const entry of this.zip.eachEntry()) {
      throwIfAborted(this.file.options.signal);
      const name = nameOf(entry);
      if (!isFile(entry, name)) continue;
      if (this.entries.has(name)) throw new Error(`it has two files named ${quote(name)}`);
      this.spend(entry.uncompressedSize);
      this.entries.set(name, entry);
    }
  }
}
