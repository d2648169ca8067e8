// A finding's matches, as positions and as a reply lists them.
import { eachInSteps, listInSteps, type Steps } from '../base/work/steps.js';
import { Aftermath } from '../engine/outlook/aftermath.js';
import { searchSettings } from '../engine/search/search-settings.js';
import { placeOf, type ValueSource } from '../store/value-source.js';
import { type Asking, type Finding, type PatternQuery, run } from './asking.js';
import { addValues } from './listed-values.js';
import type { Followed, Match, ScoredMatch } from './replies.js';

/** Few, because the first look at a match's time may have to unpack its neighbours'. */
const MATCHES_PER_STEP = 16;
const CHANGES_PER_STEP = 2048;

export type Chunks = Iterable<Float64Array> | AsyncIterable<Float64Array>;

/** Up to `limit` matches, in chunks and bounded memory. Those that are not held are searched for again. */
export function positionsOf(
  asking: Asking,
  { overlap, ties }: PatternQuery,
  { probe, first, isWhole }: Omit<Finding, 'result'>,
  limit: number,
): Chunks {
  if (isWhole) return [first.subarray(0, limit)];
  return asking.engine.exact.stream(probe.pattern, searchSettings({ limit, overlap, ties }, probe.where), asking);
}

/** What followed a probe's matches. */
export interface Following {
  /** As a reply has it. */
  followed: Followed;
  /** Of the matches that it covers, in their order. */
  aftermath: Aftermath;
  /** Each one's change at the last step, or NaN. */
  changes: Float64Array;
}

function* addChanges(
  source: ValueSource,
  matches: Match[],
  before: number,
  { followed, aftermath, changes }: Following,
): Steps {
  if (followed.sampled) {
    const positions = Float64Array.from(matches, ({ position }) => position);
    aftermath = yield* Aftermath.read(source, positions, { ...aftermath.reach, lastStepOnly: true });
    [changes, before] = [yield* aftermath.finalChanges(followed.relative), 0];
  }
  yield* eachInSteps(matches.length, CHANGES_PER_STEP, (at) => {
    matches[at].change = Number.isNaN(changes[before + at]) ? null : changes[before + at];
    const knownSteps = aftermath.knownIfCut(before + at);
    if (knownSteps !== undefined) matches[at].knownSteps = knownSteps;
  });
}

/** The first `count` of those positions, which come after `before` others of the finding. */
export function* listMatches(
  source: ValueSource,
  { values }: PatternQuery,
  { probe, scores }: Finding,
  positions: Float64Array,
  count: number,
  before = 0,
  following?: Following,
): Steps<Match[]> {
  const matches = yield* listInSteps(count, MATCHES_PER_STEP, (at) => {
    const position = positions[at];
    const { series, offset, time } = placeOf(source, position);
    const match: Match = time === undefined ? { position, series, offset } : { position, series, offset, time };
    if (scores) (match as ScoredMatch).score = scores[before + at];
    return match;
  });
  if (values) yield* addValues(source, matches, probe.pattern.length, values);
  if (following) yield* addChanges(source, matches, before, following);
  return matches;
}

const CHUNK_MATCHES = 1024;
const CHUNK_VALUES = 1 << 16;

/** All the matches that its result counts, in chunks that are small even with their values. */
export async function* matchesOf(
  asking: Asking,
  query: PatternQuery,
  finding: Finding,
  following?: Following,
): AsyncGenerator<Match[]> {
  const size = Math.min(CHUNK_MATCHES, Math.ceil(CHUNK_VALUES / finding.probe.pattern.length));
  let before = 0;
  for await (const positions of positionsOf(asking, query, finding, finding.result.count)) {
    for (let at = 0; at < positions.length; at += size) {
      const count = Math.min(size, positions.length - at);
      yield await run(
        asking,
        listMatches(asking.engine.values, query, finding, positions.subarray(at), count, before, following),
      );
      before += count;
    }
  }
}

export async function firstPositions(
  asking: Asking,
  query: PatternQuery,
  finding: Finding,
  most: number,
): Promise<number[]> {
  const positions: number[] = [];
  for await (const chunk of positionsOf(asking, query, finding, Math.min(most, finding.result.count)))
    positions.push(...chunk);
  return positions;
}
