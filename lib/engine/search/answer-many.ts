import { throwIfAborted } from '../../base/errors.js';
import type { SearchSettings } from './search-settings.js';
import { PatternValues, readListed } from '../pattern/read.js';
import { orAbort } from '../../base/work/abort.js';
import { takeTurn } from '../../base/work/turns.js';
import { type Batches, type Leftover, leftoverOf, LONGEST_PLANNED_AT_ONCE } from './batcher.js';
import type { AnswerList } from './answer-lists.js';
import { countsOnly } from './ready-answer.js';
import { LIGHT } from '../../base/work/scheduler.js';

/** Calls start small, since nothing is known yet of the patterns' weight. */
const FIRST_CALL = 32;

/** A list this short is served as single queries are. */
const LIGHT_LIST = 128;

/** Smaller calls would cost more in hand-overs than they gain in balance. */
const SMALLEST_LAST_CALL = 256;

/** Patterns under way for each thread. Planning them takes a few milliseconds. */
const PATTERNS_PER_THREAD = 4096;

/** Patterns times shards in one call: a few milliseconds of a thread. */
const SEARCHES_PER_CALL = 8192;
const MOST_WORDS = 1 << 16;

/** A loop's first call is planned at once, without waiting for a turn, so it must be small. */
const FIRST_WORDS = 1 << 11;

/** Answers a list of patterns, in loops that each plan a call, await it and collect its answers. */
export async function answerMany(
  batches: Batches,
  patterns: readonly unknown[],
  settings: SearchSettings,
  answers: AnswerList,
): Promise<void> {
  const { counting } = answers;
  const { shards, scheduler } = batches;
  const countOnly = countsOnly(settings, counting);
  const pattern = new PatternValues();
  // Spare loops keep the threads fed while the event loop plans or waits for a core. One thread means one thing at once.
  const loopsPerThread = scheduler.threads === 1 ? 1 : 4;
  const loopCount = loopsPerThread * scheduler.threads;
  let failed = false;
  let next = 0;
  let callSize = FIRST_CALL;

  const isLong = (index: number): boolean =>
    ((patterns[index] as ArrayLike<unknown> | undefined)?.length ?? 0) > LONGEST_PLANNED_AT_ONCE;

  async function work(): Promise<void> {
    const request = shards.newRequest();
    for (let mostWords = FIRST_WORDS; next < patterns.length; mostWords = MOST_WORDS) {
      if (mostWords === MOST_WORDS || isLong(next)) await takeTurn();
      throwIfAborted(settings.signal);
      const first = next;
      if (first === patterns.length) return;
      if (isLong(first)) {
        const long = readListed(new PatternValues(), patterns, next++);
        answers.take(await batches.answerLong(long, settings, counting), first);
        continue;
      }
      // Towards the end the calls shrink, so that the threads finish together.
      const size = Math.min(
        callSize,
        PATTERNS_PER_THREAD / loopsPerThread,
        SEARCHES_PER_CALL / shards.facts.length,
        Math.max(SMALLEST_LAST_CALL, (patterns.length - next) / loopCount),
      );
      request.clear();
      while (next < patterns.length && request.count < size && request.wordCount < mostWords && !isLong(next))
        request.add(readListed(pattern, patterns, next++), settings);

      const reply = await batches.send(request, countOnly, patterns.length <= LIGHT_LIST ? LIGHT : 0, settings.signal);
      callSize = shards.planner.nextCallSize(request.count, reply.effortAsked, reply.branches);
      const leftovers: (Leftover & { index: number })[] = [];
      for (let i = 0; i < request.count; i++) {
        if (!answers.takeFrom(reply, i, request.lengthAt(i), first + i))
          leftovers.push({ index: first + i, ...leftoverOf(request, reply, i, settings, counting) });
      }
      for (const group of batches.regroup(leftovers)) {
        if (failed) return;
        (await Promise.all(batches.finish(group, countOnly))).forEach((answer, i) =>
          answers.take(answer, group[i].index),
        );
      }
    }
  }

  const loops = Array.from({ length: Math.min(loopCount, patterns.length) }, () =>
    work().catch((error: unknown) => {
      [failed, next] = [true, patterns.length];
      throw error;
    }),
  );
  await orAbort(Promise.all(loops), settings.signal);
}
