/** A growing array of doubles, outside the JavaScript heap. */
export class NumberList {
  length = 0;
  #items = new Float64Array(64);

  push(value: number): void {
    if (this.length === this.#items.length) this.#grow();
    this.#items[this.length++] = value;
  }

  /** Copying costs more than spare room does, until the room is very large. */
  #grow(): void {
    const larger = new Float64Array(this.length * (this.length >= 2 ** 14 && this.length < 2 ** 24 ? 4 : 2));
    larger.set(this.#items);
    this.#items = larger;
  }

  copy(): NumberList {
    const copy = new NumberList();
    copy.#items = this.#items.slice();
    copy.length = this.length;
    return copy;
  }

  /** The spare room behind the view was never written, so it takes no memory. */
  view(): Float64Array {
    return this.#items.subarray(0, this.length);
  }
}

/** The line of each row, stored only where lines and rows fall out of step. */
export class Places {
  readonly #rows = new NumberList();
  readonly #leads = new NumberList();
  #lead = NaN;

  note(row: number, place: number): void {
    if (place - row === this.#lead) return;
    this.#lead = place - row;
    this.#rows.push(row);
    this.#leads.push(this.#lead);
  }

  of(row: number): number {
    return row + this.#leads.view()[this.#rows.view().findLastIndex((first) => first <= row)];
  }
}
