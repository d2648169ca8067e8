// What append, remove and compact share: keep an index's first segments, and build one from the rest and what is new.
import type { IndexHandle } from '../native/binding.js';
import { native } from '../native/load.js';
import { type Given, known } from '../option-checks.js';
import { BUILD_OPTIONS, type BuildSettings, buildSettingsIn } from '../options.js';
import { buildAfter } from '../store/build.js';
import { Contents, LEAD_LENGTH, type Segment } from '../store/contents.js';
import type { Store } from '../store/store.js';
import type { ValueType } from '../types.js';
import type { CheckedSeries } from '../values.js';
import type { Scheduler } from '../work/scheduler.js';
import { AsyncRunner } from '../work/steps.js';
import { type Entry, segmentInput } from './segment-input.js';

export interface Old {
  store: Store;
  scheduler: Scheduler;
}

export interface Grown {
  handle: IndexHandle;
  contents: Contents;
  settings: BuildSettings;
}

export interface Change {
  /** The first of the old segments, with any new removals marked. */
  kept: readonly Segment[];
  type: ValueType;
  gaps: number;
  /** Our own copies of the new values, by series. */
  added: ReadonlyMap<string, readonly CheckedSeries[]>;
  removed: ReadonlySet<string>;
}

/** The options of a build, with the old index's as defaults. */
export function growSettings({ contents, shards, threads }: Store, given: Given): BuildSettings {
  const { window = contents.window, blockSize = contents.blockSize, resident = shards.resident } = given;
  return buildSettingsIn({ ...given, window, blockSize, resident, threads: given.threads ?? threads });
}

/** Whether segments built with these settings can be searched together with the old ones. */
export function canKeep({ contents }: Store, { window, blockSize }: BuildSettings): boolean {
  return window === contents.window && blockSize === contents.blockSize;
}

/** In the order of their first entries, which is the order of the series. */
function entriesOf({ contents }: Store, { kept, added, removed }: Change): Entry[] {
  const names = new Set<string>();
  for (const segment of contents.segments.slice(kept.length))
    segment.catalogue.series.forEach(({ name }, i) => segment.removed.has(i) || removed.has(name) || names.add(name));
  for (const name of added.keys()) names.add(name);
  return Array.from(names, (name): Entry => {
    const old = contents.find(name);
    const parts = old ? contents.partsOf(old) : [];
    const from = parts.find(({ segment }) => segment >= kept.length)?.before ?? old?.length ?? 0;
    const pieces = added.get(name) ?? [];
    const hasValues = from < (old?.length ?? 0) || pieces.some(({ values }) => values.length > 0);
    return { name, old, parts, from, lead: hasValues ? Math.min(LEAD_LENGTH, from) : 0, added: pieces };
  });
}

/** `mayGrow` is false where the result should be just what a build would give. */
export async function rebuild(
  { store, scheduler }: Old,
  change: Change,
  settings: BuildSettings,
  mayGrow: boolean,
): Promise<Grown> {
  const { kept, type, gaps } = change;
  const entries = entriesOf(store, change);
  const keptCount = kept.reduce((sum, { shardCount }) => sum + shardCount, 0);
  const keptShards = native().firstShards(store.shards.handle, keptCount, settings.resident === store.shards.resident);
  if (entries.length === 0 && kept.length > 0)
    return { handle: keptShards, contents: new Contents(kept, type, gaps), settings };

  const input = segmentInput(store, new AsyncRunner(scheduler, settings.signal), entries, type);
  const { handle, shardCount, catalogue } = await store.contents.leavingTimesPacked(() =>
    buildAfter(keptShards, input, settings, mayGrow),
  );
  const leads = entries.some(({ lead }) => lead > 0) ? entries.map(({ lead }) => lead) : [];
  const segments = [...kept, { shardCount, catalogue, leads, removed: new Set<number>() }];
  return { handle, contents: new Contents(segments, kept.length > 0 ? type : catalogue.type, gaps), settings };
}

export function compacted(old: Old, options: unknown): Promise<Grown> {
  const { store } = old;
  const given = known(options, BUILD_OPTIONS);
  const settings = growSettings(store, given);
  const { formatVersion, segments, type, gaps } = store.contents;
  const isCompact = formatVersion === 1 && canKeep(store, settings) && given.shardSize === undefined;
  return rebuild(
    old,
    { kept: isCompact ? segments : [], type, gaps, added: new Map(), removed: new Set() },
    settings,
    false,
  );
}
