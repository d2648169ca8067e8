import { stretch } from '../../question/stretch.js';

/** A freehand line, as one height for each column of pixels. Going back over a column redraws it. */
export class Stroke {
  readonly #heights = new Map<number, number>();
  #x: number;
  #y: number;

  constructor(x: number, y: number) {
    [this.#x, this.#y] = [Math.round(x), y];
    this.#heights.set(this.#x, y);
  }

  get width(): number {
    return this.#heights.size;
  }

  /** Pairs of x and y, from left to right. */
  get line(): [number, number][] {
    return [...this.#heights].sort(([a], [b]) => a - b);
  }

  extend(x: number, y: number): void {
    const distance = Math.round(x) - this.#x;
    for (let step = 1; step <= Math.abs(distance); step++) {
      this.#heights.set(this.#x + step * Math.sign(distance), this.#y + ((y - this.#y) * step) / Math.abs(distance));
    }
    [this.#x, this.#y] = [Math.round(x), y];
    this.#heights.set(this.#x, y);
  }

  /** Evenly spaced heights, from 0 at the bottom of a canvas to 100 at its top. */
  sample(count: number, canvasHeight: number): number[] {
    const heights = this.line.map(([, y]) => 100 * (1 - y / canvasHeight));
    return Array.from(stretch(heights, count), (height) => Number(height.toFixed(1)));
  }
}
