import { join } from '../../source.js';

/** Takes bytes from a stream in runs of any length. Memory is used only for bytes that really come. */
export class ByteReader {
  readonly #chunks: AsyncIterator<Buffer>;
  #rest: Buffer = Buffer.alloc(0);

  constructor(chunks: AsyncIterable<Buffer>) {
    this.#chunks = chunks[Symbol.asyncIterator]();
  }

  /** Gives fewer bytes only at the end. */
  async take(length: number): Promise<Buffer> {
    const parts: Buffer[] = [];
    await this.#pass(length, (part) => parts.push(part));
    return parts.length === 1 ? parts[0] : Buffer.from(join(parts).buffer);
  }

  /** Gives how many bytes there were to skip. */
  skip(length: number): Promise<number> {
    return this.#pass(length, () => {});
  }

  async #pass(length: number, use: (part: Buffer) => void): Promise<number> {
    let passed = 0;
    while (passed < length) {
      if (this.#rest.length === 0) {
        const next = await this.#chunks.next();
        if (next.done) break;
        this.#rest = next.value;
      }
      const part = this.#rest.subarray(0, length - passed);
      this.#rest = this.#rest.subarray(part.length);
      passed += part.length;
      use(part);
    }
    return passed;
  }
}
