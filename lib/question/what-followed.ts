// What followed a probe's matches, beside what followed any window.
import { WEAK_SCORE } from '../base/sizes.js';
import type { OutlookStep } from '../base/types.js';
import type { Steps } from '../base/work/steps.js';
import { Aftermath, type Reach } from '../engine/outlook/aftermath.js';
import { type Baseline, Baselines } from '../engine/outlook/baselines.js';
import { edgeOf, tallyByPeriod } from '../engine/outlook/edge.js';
import { Reservoir } from '../engine/outlook/reservoir.js';
import type { ValueSource } from '../store/value-source.js';
import { type Asking, type Finding, type PatternQuery, run } from './asking.js';
import { type Following, positionsOf } from './matches.js';
import type { StepSummary } from './replies.js';
import type { OutlookQuestion } from './types.js';

function plainSteps(outlook: readonly OutlookStep[]): StepSummary[] {
  const plain = (change: number): number | null => (Number.isFinite(change) ? change : null);
  return outlook.map((step) => ({ ...step, quartiles: step.quartiles.map(plain) as StepSummary['quartiles'] }));
}

/** The matches to follow, and where the search stopped if the limit cut it short. */
async function matchesToFollow(
  asking: Asking,
  query: PatternQuery,
  finding: Finding,
): Promise<{ matches: Reservoir; end?: number }> {
  const limit = finding.scores ? Infinity : (query.limit ?? Infinity);
  const matches = new Reservoir(finding.scores ? Infinity : asking.limits.maxOutlookMatches);
  let end: number | undefined;
  for await (const chunk of positionsOf(asking, query, finding, limit + 1)) {
    const wanted = chunk.subarray(0, Math.min(chunk.length, limit - matches.count));
    matches.add(wanted);
    if (wanted.length > 0) end = wanted[wanted.length - 1] + finding.probe.pattern.length;
    if (wanted.length < chunk.length) return { matches, end };
  }
  return { matches };
}

function* summarySteps(
  values: ValueSource,
  aftermath: Aftermath,
  relative: boolean,
  baseline: Baseline | undefined,
): Steps<Following> {
  const changes = yield* aftermath.finalChanges(relative);
  const outlook = plainSteps(yield* aftermath.outlook(relative));
  if (!baseline) return { followed: { outlook, relative }, aftermath, changes };
  const usual = yield* baseline.summary(relative);
  const tally = yield* tallyByPeriod(values, aftermath, changes, baseline.periodLength);
  const edge = yield* edgeOf(tally, usual.tally, aftermath.reach.steps);
  return { followed: { outlook, baseline: plainSteps(usual.outlook), edge, relative }, aftermath, changes };
}

export async function follow(
  asking: Asking,
  query: PatternQuery,
  finding: Finding,
  asked: OutlookQuestion,
): Promise<Following> {
  const { values } = asking.engine;
  const { probe, scores } = finding;
  const { steps, relative = false, baseline: wantsBaseline = true } = asked;
  const reach: Reach = {
    length: probe.pattern.length,
    steps,
    lastStepOnly: asking.lastStepOnly,
    horizon: probe.horizon,
  };
  const { matches, end } = await matchesToFollow(asking, query, finding);
  const aftermath = await run(asking, Aftermath.read(values, matches.positions(), reach));

  // The first matches lie in the first series and years, so only that part of the index makes a fair baseline.
  const scope = end === undefined ? probe.where : { ...probe.where, end };
  const baselines = (asking.baselines ??= new Baselines(values));
  const baseline = wantsBaseline || relative === 'auto' ? await run(asking, baselines.of(scope, reach)) : undefined;
  // Rounding leaves a few zeros among millions of prices, so one in the baseline does not speak against percent.
  const inPercent = relative === 'auto' ? aftermath.least > 0 && baseline!.aftermath.least >= 0 : relative;

  const following = await run(asking, summarySteps(values, aftermath, inPercent, wantsBaseline ? baseline : undefined));
  if (matches.isSample) following.followed.sampled = true;
  const weakMatches = scores?.filter((score, at) => score < WEAK_SCORE && aftermath.known[at] > 0).length;
  if (weakMatches) following.followed.weakMatches = weakMatches;
  return following;
}
