import { ALLOWANCE, LENGTH, planWords, writePlan } from '../pattern/plan.js';
import { PatternValues } from '../pattern/read.js';
import { SHORT } from '../pattern/sorting.js';
import type { Planner } from './planner.js';
import type { Search } from './search-settings.js';

// The budget and the size of the plans, as native/binding/searching.cpp reads them.
const HEADER_WORDS = 7;

/** A window across a seam lies whole in no shard, but this many of its last values do. They are quick to plan. */
export const ENDING_LENGTH = SHORT;
const ending = new PatternValues();

/** Patterns longer than `longestSeamless` may match across a seam. Those lie in the shards from `firstShard` on. */
export interface Seams {
  longestSeamless: number;
  firstShard: number;
  /** The most that finding the matches of a pattern's ending is worth. */
  allowance: number;
}

/** Plans on their way to one native call. The call copies them, so a request can be cleared and used again. */
export class Request {
  #words = new Uint32Array(256);
  #size = HEADER_WORDS;
  readonly #starts: number[] = [];
  #count = 0;
  /** The plans of long patterns' endings, which are sent after all others, and whose ending each one is. */
  #endings: Request | undefined;
  #endingOwners: number[] = [];

  constructor(
    private readonly window: number,
    private readonly planner: Planner,
    private readonly seams: Seams,
  ) {}

  get count(): number {
    return this.#count;
  }

  get endingOwners(): readonly number[] {
    return this.#endingOwners;
  }

  get wordCount(): number {
    return this.#size;
  }

  clear(): this {
    this.#size = HEADER_WORDS;
    this.#count = 0;
    if (this.#endingOwners.length === 0) return this;
    this.#endingOwners = [];
    this.#endings?.clear();
    return this;
  }

  add(pattern: PatternValues, settings: Search): this {
    const at = this.#reserve(planWords(pattern.length));
    writePlan(pattern, this.window, settings.ties, this.#words, at);
    this.planner.budget(this.#words, at, settings);
    if (pattern.length > this.seams.longestSeamless) this.#addEnding(pattern, settings);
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
    let size = this.#size;
    if (this.#endings !== undefined && this.#endings.count > 0) {
      const plans = this.#endings.#words.subarray(HEADER_WORDS, this.#endings.#size);
      this.#makeRoom((size += plans.length));
      this.#words.set(plans, this.#size);
    }
    const words = this.#words;
    words[0] = effort;
    words[1] = this.planner.costs.provenRow;
    words[2] = branches;
    words[3] = Number(countOnly);
    words[4] = this.#endingOwners.length;
    words[5] = this.seams.firstShard;
    words[6] = size - HEADER_WORDS;
    return words;
  }

  #addEnding({ values, length }: PatternValues, settings: Search): void {
    for (let i = 0; i < ENDING_LENGTH; i++) ending.values[i] = values[length - ENDING_LENGTH + i];
    ending.length = ENDING_LENGTH;
    const endings = (this.#endings ??= new Request(this.window, this.planner, this.seams));
    const at = endings.#size;
    endings.add(ending, settings).#words[at + ALLOWANCE] = this.seams.allowance;
    this.#endingOwners.push(this.#count - 1);
  }

  #reserve(size: number): number {
    const at = this.#size;
    this.#makeRoom((this.#size += size));
    this.#starts[this.#count++] = at;
    return at;
  }

  #makeRoom(size: number): void {
    if (size <= this.#words.length) return;
    const larger = new Uint32Array(Math.max(size, 4 * this.#words.length));
    larger.set(this.#words);
    this.#words = larger;
  }
}
