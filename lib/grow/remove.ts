import { known } from '../option-checks.js';
import { BUILD_OPTIONS } from '../options.js';
import { wrongType } from '../errors.js';
import { scopeSettings } from '../scope/scope-settings.js';
import { Scope } from '../scope/scope.js';
import { type Segment, weightOf } from '../store/contents.js';
import { AsyncRunner } from '../work/steps.js';
import { LIGHTEST_SEGMENT } from './merging.js';
import { canKeep, type Grown, growSettings, type Old, rebuild } from './rebuild.js';

/** Removed values still slow every search, so a segment is built again once they are this share of it. */
const MOST_REMOVED = 1 / 3;

function isWorthKeeping(segment: Segment): boolean {
  const { catalogue, leads, removed } = segment;
  if (removed.size === 0) return true;
  const removedWeight = [...removed].reduce((sum, i) => sum + catalogue.series[i].length + (leads[i] ?? 0), 0);
  return weightOf(segment) > LIGHTEST_SEGMENT && removedWeight < MOST_REMOVED * weightOf(segment);
}

export async function removeFrom(old: Old, names: unknown, options: unknown): Promise<Grown> {
  const { store } = old;
  const settings = growSettings(store, known(options, BUILD_OPTIONS));
  if (names === undefined) throw wrongType('a name or an array of names', 'the series to remove', names);
  const scope = new Scope(store, scopeSettings({ series: names }));
  const removed = new Set(scope.series.map(({ name }) => name));
  const runner = new AsyncRunner(old.scheduler, settings.signal);
  const gaps = store.contents.gaps - (await runner.run(store.countGaps(await runner.run(scope.ranges(1)))));

  const marked = store.contents.segments.map((segment): Segment => {
    const entries = new Set(segment.removed);
    segment.catalogue.series.forEach(({ name }, i) => removed.has(name) && entries.add(i));
    return { ...segment, removed: entries };
  });
  const firstRebuilt = canKeep(store, settings) ? marked.findIndex((segment) => !isWorthKeeping(segment)) : 0;
  const kept = firstRebuilt < 0 ? marked : marked.slice(0, firstRebuilt);
  return rebuild(old, { kept, type: store.type, gaps, added: new Map(), removed }, settings, kept.length > 0);
}
