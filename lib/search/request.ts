import type { SearchSettings } from './search-settings.js';
import { LENGTH, planWords, writePlan } from '../pattern/plan.js';
import type { PatternValues } from '../pattern/read.js';
import type { Planner } from './planner.js';

// The budget and the size of the plans, as native/binding/searching.cpp reads them.
const HEADER_WORDS = 5;

/** Plans on their way to one native call. The call copies them, so a request can be cleared and used again. */
export class Request {
  #words = new Uint32Array(256);
  #size = HEADER_WORDS;
  readonly #starts: number[] = [];
  #count = 0;

  constructor(
    private readonly window: number,
    private readonly planner: Planner,
  ) {}

  get count(): number {
    return this.#count;
  }

  get wordCount(): number {
    return this.#size;
  }

  clear(): this {
    this.#size = HEADER_WORDS;
    this.#count = 0;
    return this;
  }

  add(pattern: PatternValues, settings: SearchSettings): this {
    const at = this.#reserve(planWords(pattern.length));
    writePlan(pattern, this.window, settings.ties, this.#words, at);
    this.planner.budget(this.#words, at, settings);
    return this;
  }

  lengthAt(index: number): number {
    return this.#words[this.#starts[index] + LENGTH];
  }

  addPlan(plan: Uint32Array): this {
    const at = this.#reserve(plan.length);
    this.#words.set(plan, at);
    return this;
  }

  planAt(index: number): Uint32Array {
    const at = this.#starts[index];
    return this.#words.slice(at, at + planWords(this.#words[at + LENGTH]));
  }

  /** The words to send, with what the call may spend on verification and in Phase 2. */
  seal(effort: number, branches: number, countOnly: boolean): Uint32Array {
    const words = this.#words;
    words[0] = effort;
    words[1] = this.planner.provenEffort;
    words[2] = branches;
    words[3] = Number(countOnly);
    words[4] = this.#size - HEADER_WORDS;
    return words;
  }

  #reserve(size: number): number {
    const at = this.#size;
    if (at + size > this.#words.length) {
      const larger = new Uint32Array(Math.max(at + size, 4 * at));
      larger.set(this.#words);
      this.#words = larger;
    }
    this.#size += size;
    this.#starts[this.#count++] = at;
    return at;
  }
}
