import type { Pacer } from '../base/work/pacer.js';
import type { Steps } from '../base/work/steps.js';
import type { Baselines } from '../engine/outlook/baselines.js';
import type { Room } from './limits.js';
import { type IndexSource, READER, type Source } from './source.js';

/** How a front names the parts of a question in its messages. */
export interface Wording {
  field(key: string): string;
  /** `at` counts from 0 within a batch. */
  pattern(at: number | undefined): string;
}

/** What a question is answered with. The questions of one command may share it, and then share their baselines. */
export interface Asking {
  readonly source: Source;
  readonly room: Room;
  readonly signal?: AbortSignal;
  readonly wording?: Wording;
  baselines?: Baselines;
}

/** What a whole reply is made with. */
export interface Replying extends Asking {
  readonly source: IndexSource;
  readonly pacer: Pacer;
}

export function run<Result>({ source, signal }: Asking, steps: Steps<Result>): Promise<Result> {
  return source[READER].run(steps, signal);
}

/** Calls `work` for a few items at a time, so that a batch keeps the threads busy without holding much at once. */
export async function mapInGroups<Item, Result>(
  items: readonly Item[],
  groupSize: number,
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let at = 0; at < items.length; at += groupSize)
    results.push(...(await Promise.all(items.slice(at, at + groupSize).map(work))));
  return results;
}
