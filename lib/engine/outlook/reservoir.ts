import { allocate } from '../../base/values.js';
import { seededRandom } from './seeded-random.js';

/**
 * Keeps all of the positions that it is given or, past `size` of them, a seeded sample in which each is as likely as any
 * other. It skips ahead between two that it keeps (Li's algorithm L), and how the positions are chunked changes nothing.
 */
export class Reservoir {
  count = 0;
  #kept: Float64Array = new Float64Array(0);
  readonly #random = seededRandom(1);
  #weight = 1;
  #nextKept: number;

  constructor(private readonly size: number) {
    this.#nextKept = size - 1;
    if (size < Infinity) this.#skip();
  }

  get isSample(): boolean {
    return this.count > this.size;
  }

  add(positions: Float64Array): void {
    const { count, size } = this;
    const fitting = positions.subarray(0, Math.max(0, size - count));
    if (fitting.length > 0 && count + fitting.length > this.#kept.length) {
      const larger = allocate('float64', Math.min(size, Math.max(count + fitting.length, 2 * count)));
      larger.set(this.#kept);
      this.#kept = larger;
    }
    if (fitting.length > 0) this.#kept.set(fitting, count);
    for (this.count += positions.length; this.#nextKept < this.count; this.#skip())
      this.#kept[Math.floor(this.#random() * size)] = positions[this.#nextKept - count];
  }

  /** In the order given, but ascending if they are a sample. */
  positions(): Float64Array {
    return this.isSample ? this.#kept.sort() : this.#kept.subarray(0, this.count);
  }

  #skip(): void {
    this.#weight *= (1 - this.#random()) ** (1 / this.size);
    this.#nextKept += Math.floor(Math.log(1 - this.#random()) / Math.log1p(-this.#weight)) + 1;
  }
}
