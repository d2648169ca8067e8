// What followed a probe's matches, beside what followed any window.
import { WEAK_SCORE } from '../base/sizes.js';
import type { OutlookStep } from '../base/types.js';
import { allocate } from '../base/values.js';
import { eachInSteps, type Steps } from '../base/work/steps.js';
import type { ScoredWindows } from '../engine/nearest/ranked-probe.js';
import { Aftermath, type Reach } from '../engine/outlook/aftermath.js';
import { type Baseline, Baselines } from '../engine/outlook/baselines.js';
import { edgeOf, tallyByPeriod } from '../engine/outlook/edge.js';
import { stepsKnown } from '../engine/outlook/horizon.js';
import { Reservoir } from '../engine/outlook/reservoir.js';
import { outside } from '../engine/search/collector.js';
import type { ValueSource } from '../store/value-source.js';
import { type Asking, type Finding, type PatternQuery, type Probe, run, shortestOf } from './asking.js';
import { positionsOf } from './matches.js';
import type { Followed, StepSummary } from './replies.js';
import type { OutlookQuestion } from './types.js';

const WINDOWS_PER_STEP = 2048;
const TIMES_PER_STEP = 16;

function plainSteps(outlook: readonly OutlookStep[]): StepSummary[] {
  const plain = (change: number): number | null => (Number.isFinite(change) ? change : null);
  return outlook.map((step) => ({ ...step, quartiles: step.quartiles.map(plain) as StepSummary['quartiles'] }));
}

interface Chosen {
  /** The position of each window's last value. */
  lasts: Reservoir;
  /** Of a ranking: how many score little, and how many lie apart from each other. */
  weak?: number;
  apart?: number;
}

/** No limit cuts them short, since which come first depends on the order of the series. */
async function chooseExact(asking: Asking, query: PatternQuery, finding: Finding): Promise<Chosen> {
  const { pattern, like } = finding.probe;
  const lasts = new Reservoir(asking.limits.maxOutlookMatches);
  // What followed the pattern's own window is the question, and no evidence.
  const [from, to] = like ? [like.position, like.position + like.length] : [0, 0];
  for await (const chunk of positionsOf(asking, query, finding, Infinity))
    lasts.add(outside(chunk, pattern.length, from, to).map((position) => position + pattern.length - 1));
  return { lasts };
}

function* chooseRanked(
  asking: Asking,
  { positions, scores, lengths }: ScoredWindows,
  { pattern, horizon }: Probe,
): Steps<Chosen> {
  const all = allocate('float64', positions.length);
  let [weak, apart, lastApart] = [0, 0, -1];
  yield* eachInSteps(all.length, horizon ? TIMES_PER_STEP : WINDOWS_PER_STEP, (at) => {
    all[at] = positions[at] + (lengths?.[at] ?? pattern.length) - 1;
    weak += Number(scores[at] < WEAK_SCORE && stepsKnown(asking.engine.values, all[at], 1, 1, horizon) > 0);
    if (positions[at] > lastApart) [apart, lastApart] = [apart + 1, all[at]];
  });
  const lasts = new Reservoir(asking.limits.maxOutlookMatches);
  lasts.add(all);
  return { lasts, weak, apart };
}

function* summarySteps(
  values: ValueSource,
  aftermath: Aftermath,
  relative: boolean,
  baseline: Baseline | undefined,
  trials?: number,
): Steps<Followed> {
  const outlook = plainSteps(yield* aftermath.outlook(relative));
  if (!baseline) return { outlook, relative };
  const usual = yield* baseline.summary(relative);
  const tally = yield* tallyByPeriod(values, aftermath, yield* aftermath.finalChanges(relative), baseline.periodLength);
  const edge = yield* edgeOf(tally, usual.tally, aftermath.reach.steps, trials);
  return { outlook, baseline: plainSteps(usual.outlook), edge, relative };
}

export async function follow(
  asking: Asking,
  query: PatternQuery,
  finding: Finding,
  asked: OutlookQuestion,
): Promise<Followed> {
  const { values } = asking.engine;
  const { probe, followed: signals } = finding;
  const { steps, relative = false, baseline: wantsBaseline = true } = asked;
  // Windows may differ in length, so each is followed as its last value.
  const reach: Reach = { length: 1, steps, lastStepOnly: asking.lastStepOnly, horizon: probe.horizon };
  const { lasts, weak, apart } = await (signals
    ? run(asking, chooseRanked(asking, signals, probe))
    : chooseExact(asking, query, finding));
  const aftermath = await run(asking, Aftermath.read(values, lasts.positions(), reach));

  const baselines = (asking.baselines ??= new Baselines(values));
  const needsBaseline = wantsBaseline || relative === 'auto';
  const baseline = needsBaseline
    ? await run(asking, baselines.of(probe.where, { ...reach, length: shortestOf(probe) }))
    : undefined;
  // Rounding leaves a few zeros among millions of prices, so one in the baseline does not speak against percent.
  const inPercent = relative === 'auto' ? aftermath.least > 0 && baseline!.aftermath.least >= 0 : relative;

  const followed = await run(
    asking,
    summarySteps(values, aftermath, inPercent, wantsBaseline ? baseline : undefined, apart),
  );
  const unfollowed = aftermath.positions.length - followed.outlook.at(-1)!.count;
  if (signals) followed.signals = { count: lasts.count, minScore: signals.floor };
  if (unfollowed > 0) followed.unfollowed = unfollowed;
  if (lasts.isSample) followed.sampled = true;
  if (weak) followed.weakMatches = weak;
  return followed;
}
