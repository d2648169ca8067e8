const BATCH_LENGTH = 4096;

/** A JSON array that is spelled as it grows, so that neither its items nor its text pile up on the heap. */
export class JsonList<Item> {
  readonly #spelled: Buffer[] = [];
  #batch: Item[] = [];

  get last(): Item | undefined {
    return this.#batch.at(-1);
  }

  set last(item: Item) {
    this.#batch[this.#batch.length - 1] = item;
  }

  push(item: Item): void {
    if (this.#batch.length === BATCH_LENGTH) {
      this.#spelled.push(Buffer.from(`${JSON.stringify(this.#batch).slice(1, -1)},`));
      this.#batch = [];
    }
    this.#batch.push(item);
  }

  /** The bytes of the array, in parts. */
  parts(): Buffer[] {
    return [Buffer.from('['), ...this.#spelled, Buffer.from(JSON.stringify(this.#batch).slice(1))];
  }
}
