// Where a batch's answers go: an array each, or two arrays for all.
import type { Layout } from '../../store/address-map.js';
import type { PackedMatches } from '../../base/types.js';
import { allocate } from '../../base/values.js';
import { PAUSE, type Steps } from '../../base/work/steps.js';
import { type Answer, readyAnswer } from './ready-answer.js';
import type { Reply } from './reply.js';
import type { SearchSettings } from './search-settings.js';

/** Answers arrive in any order, each with the place of its pattern in the caller's list. */
export interface AnswerList {
  readonly counting: boolean;
  /** False if the reply does not hold all that the answer takes. */
  takeFrom(reply: Reply, index: number, length: number, place: number): boolean;
  take(answer: Answer, place: number): void;
}

export class SeparateAnswers implements AnswerList {
  readonly answers: Answer[];

  constructor(
    count: number,
    readonly counting: boolean,
    protected readonly settings: SearchSettings,
    private readonly layout: Layout,
  ) {
    this.answers = new Array<Answer>(count);
  }

  takeFrom(reply: Reply, index: number, length: number, place: number): boolean {
    const answer = readyAnswer(reply, index, length, this.settings, this.counting, this.layout);
    if (answer !== undefined) this.take(answer, place);
    return answer !== undefined;
  }

  take(answer: Answer, place: number): void {
    this.answers[place] = answer;
  }
}

/** More matches than this are worth an array of their own until the end. */
const FEW_MATCHES = 64;
const FIRST_POOL = 1 << 10;
const LARGEST_POOL = 1 << 16;
const COPIED_PER_STEP = 1 << 18;

/** Short answers lie in pools, and cost no object each. */
export class PackedAnswers extends SeparateAnswers {
  readonly #counts: Float64Array;
  /** Where each answer starts in the array that `answers` has for it. */
  readonly #starts: Uint32Array;
  #pool = new Float64Array(FIRST_POOL);
  #pooled = 0;

  constructor(count: number, settings: SearchSettings, layout: Layout) {
    super(count, false, settings, layout);
    this.#counts = allocate('float64', count);
    this.#starts = new Uint32Array(count);
  }

  override takeFrom(reply: Reply, index: number, length: number, place: number): boolean {
    const { scope, overlap, limit } = this.settings;
    const total = reply.total(index);
    const count = Math.min(total, limit);
    if (total < 0 || count > FEW_MATCHES || scope !== undefined || (!overlap && total > 1))
      return super.takeFrom(reply, index, length, place);
    if (this.#pooled + count > this.#pool.length)
      [this.#pool, this.#pooled] = [new Float64Array(Math.min(LARGEST_POOL, 2 * this.#pool.length)), 0];
    reply.writePositions(index, count, this.#pool, this.#pooled);
    this.answers[place] = this.#pool;
    this.#starts[place] = this.#pooled;
    this.#pooled += this.#counts[place] = count;
    return true;
  }

  override take(answer: Answer, place: number): void {
    super.take(answer, place);
    this.#counts[place] = (answer as Float64Array).length;
  }

  *pack(): Steps<PackedMatches> {
    const ends = this.#counts;
    for (let place = 1; place < ends.length; place++) ends[place] += ends[place - 1];
    const positions = allocate('float64', ends.at(-1) ?? 0);
    for (let place = 0, at = 0, paused = 0; place < ends.length; place++) {
      const held = this.answers[place] as Float64Array;
      const [start, count] = [this.#starts[place], ends[place] - at];
      if (count <= FEW_MATCHES) for (let i = 0; i < count; i++) positions[at + i] = held[start + i];
      for (let from = 0; count > FEW_MATCHES && from < count; from += COPIED_PER_STEP) {
        if (from > 0) yield PAUSE;
        positions.set(held.subarray(from, from + COPIED_PER_STEP), at + from);
      }
      at += count;
      if (at + place - paused < COPIED_PER_STEP) continue;
      paused = at + place;
      yield PAUSE;
    }
    return { positions, ends };
  }
}
