// What the results of every kind of pattern question share: the listed matches, and what is added to them.
import { Aftermath } from '../engine/outlook/aftermath.js';
import { formatCount } from '../output/format-numbers.js';
import { checkHeapRoom } from '../base/system/heap-room.js';
import { eachInSteps } from '../base/work/steps.js';
import { listInSlices, type Slices } from '../base/work/pacer.js';
import { type Replying, run } from './asking.js';
import type { PatternQuery } from './check-question.js';
import type { Finding } from './findings.js';
import { addValues } from './listed-values.js';
import type { CountResult, Match, ScoredMatch } from './replies.js';
import { READER, type Source } from './source.js';
import { follow, type Following } from './what-followed.js';

/** Few, because the first look at a match's time may have to unpack its neighbours'. */
const MATCHES_IN_A_SLICE = 16;
const CHANGES_PER_STEP = 2048;

/** What each takes on the heap, at most. */
const BYTES = { match: 160, value: 40, step: 400 };

export function checkHeap({ values, outlook }: PatternQuery, findings: readonly Finding[], most: number): void {
  let [matches, bytes] = [0, 0];
  for (const { probe, first } of findings) {
    const count = Math.min(first.length, most);
    const width = values ? (values.before ?? 0) + probe.pattern.length + (values.after ?? 0) : 0;
    matches += count;
    bytes += (count + 1) * (BYTES.match + width * BYTES.value) + (outlook?.steps ?? 0) * BYTES.step;
  }
  checkHeapRoom(
    bytes,
    () =>
      `There is no room for a reply with ${formatCount(matches)} matches. Set a limit, ask for their count and outlook, or stream them.`,
  );
}

export function listMatches(source: Source, { first, scores }: Finding, count: number): Slices<Match[]> {
  return listInSlices(count, MATCHES_IN_A_SLICE, (at) => {
    const position = first[at];
    const { series, offset, time } = source.resolve(position);
    const match: Match = time === undefined ? { position, series, offset } : { position, series, offset, time };
    if (scores) (match as ScoredMatch).score = scores[at];
    return match;
  });
}

async function addChanges(
  replying: Replying,
  matches: Match[],
  { followed, aftermath, changes }: Following,
): Promise<void> {
  const { reach } = aftermath;
  if (followed.sampled) {
    const positions = Float64Array.from(matches, ({ position }) => position);
    const { values } = replying.source[READER];
    aftermath = await run(replying, Aftermath.read(values, positions, { ...reach, lastStepOnly: true }));
    changes = await run(replying, aftermath.finalChanges(followed.relative));
  }
  const add = (at: number): void => {
    matches[at].change = Number.isNaN(changes[at]) ? null : changes[at];
    const knownSteps = aftermath.knownIfCut(at);
    if (knownSteps !== undefined) matches[at].knownSteps = knownSteps;
  };
  await run(replying, eachInSteps(matches.length, CHANGES_PER_STEP, add));
}

export function hasDetails({ like, likes, values, outlook }: PatternQuery): boolean {
  return (like ?? likes ?? values ?? outlook) !== undefined;
}

/** Gives each result what `like`, `values` and `outlook` ask for. */
export async function addDetails(
  replying: Replying,
  query: PatternQuery,
  findings: readonly Finding[],
  results: readonly (CountResult & { matches?: Match[] })[],
): Promise<void> {
  const { values, outlook } = query;
  for (const [at, result] of results.entries()) {
    const { pattern, like, error } = findings[at].probe;
    const { matches = [] } = result;
    if (values && matches.length > 0) await addValues(replying, matches, pattern.length, values);
    if (outlook && !error) {
      const following = await follow(replying, query, findings[at], outlook);
      await addChanges(replying, matches, following);
      Object.assign(result, following.followed);
    }
    if (like && values) await addValues(replying, [like], like.length, values);
    if (like) result.like = like;
    if (error) result.error = error;
  }
}
