// What every change shares: keep an index's first segments, and build one from the rest and what is new.
import { isDeepStrictEqual } from 'node:util';

import { native } from '../../base/native/load.js';
import { type Given, known } from '../../base/option-checks.js';
import { AsyncRunner, type Steps } from '../../base/work/steps.js';
import { buildAfter, FULL_WINDOW } from '../build.js';
import { Contents } from '../contents.js';
import { statesOf } from '../encode-section.js';
import type { Facts } from '../facts.js';
import { withOwnGaps } from '../own-gaps.js';
import type { Stored } from '../read-index.js';
import { NO_LEADS, Segment } from '../segment.js';
import { placedAfter, SeriesTable } from '../series-table.js';
import { BUILD_OPTIONS, type BuildSettings, buildSettingsIn } from '../settings.js';
import { Store } from '../store.js';
import { type Change, versionAfter } from './change.js';
import { type Plan, planChange } from './plan.js';
import { type Outcome, startsAfresh } from './revision.js';
import { segmentInput } from './segment-input.js';

/** A new version of an index. */
export interface Changed {
  store: Store;
  /** Absent if the version is the same. */
  change?: Change | undefined;
  /** How many values were built into the new segment. */
  built: number;
  /** Of an append. */
  outcome?: Outcome;
}

/** The options of a build, with the old index's as defaults. */
export function growSettings({ contents, shards, threads }: Store, given: Given): BuildSettings {
  const { window = contents.window, blockSize = contents.blockSize, resident = shards.resident } = given;
  return buildSettingsIn({ ...given, window, blockSize, resident, threads: given.threads ?? threads });
}

function mustBuildAll(
  { contents, shards, length }: Store,
  addsEntries: boolean,
  { window, blockSize }: BuildSettings,
): boolean {
  if (window !== contents.window || blockSize !== contents.blockSize) return true;
  // Removed values of the old type may be all that an index has. Symbols of the full window leave no room for a break.
  return addsEntries && (length === 0 || shards.window === FULL_WINDOW);
}

/** The table once the plan is carried out. `segment` holds its entries, if it has any. */
function tableAfter(
  table: SeriesTable,
  { kept, entries, slots, keptParts }: Plan,
  segment?: Segment,
): Steps<SeriesTable> {
  const staying = table.placed.slice(0, kept);
  const entrySlots = new Int32Array(entries.length);
  entries.forEach(({ slot }, entry) => (entrySlots[entry] = slot));
  let entry = 0;
  return table.patched(segment ? placedAfter(staying, segment, entrySlots) : staying, slots, (slot, old) => {
    const parts = keptParts(slot, old);
    if (entrySlots[entry] === slot) parts.push({ segment: kept, entry, first: 0, end: entries[entry++].length });
    return parts;
  });
}

async function carryOut(
  store: Store,
  runner: AsyncRunner,
  plan: Plan,
  facts: Facts,
  settings: BuildSettings,
  mayGrow: boolean,
): Promise<Stored> {
  const { contents, shards, name } = store;
  const { kept, entries } = plan;
  const keptCount = contents.segments.slice(0, kept).reduce((sum, { shardCount }) => sum + shardCount, 0);
  let handle = native().firstShards(shards.handle, keptCount, settings.resident === shards.resident);
  // With no series the type is that of an empty build, whichever segments stay.
  const contentsOf = (table: SeriesTable): Contents =>
    new Contents(table, table.length > 0 ? facts : { ...facts, type: 'float64' });
  let segment: Segment | undefined;
  if (entries.length > 0 || kept === 0) {
    const input = segmentInput(store, runner, entries, facts.type);
    const built = await contents.leavingTimesPacked(() => buildAfter(handle, input, settings, mayGrow));
    const leads = new Uint8Array(entries.length);
    entries.forEach(({ lead }, entry) => (leads[entry] = lead));
    segment = new Segment(built.shardCount, built.catalogue, leads.some(Boolean) ? leads : NO_LEADS);
    ({ handle } = built);
    if (kept === 0) return { handle, name, contents: contentsOf(SeriesTable.of(segment)) };
  } else if (
    kept === contents.segments.length &&
    facts.version === contents.version &&
    facts.holdsRemoved === contents.holdsRemoved
  ) {
    return { handle, name, contents };
  }
  try {
    return { handle, name, contents: contentsOf(await runner.run(tableAfter(contents.series, plan, segment))) };
  } catch (error) {
    native().release(handle);
    throw error;
  }
}

interface RebuildOptions {
  /** Where a log has it already. */
  version?: string;
  /** Builds again all segments from this one on, which must leave no removed series in the others. */
  erasesFrom?: number;
}

export async function rebuild(
  store: Store,
  asked: Change,
  settings: BuildSettings,
  { version, erasesFrom }: RebuildOptions = {},
): Promise<Changed> {
  const { contents } = store;
  const { revisions, type, gaps } = asked;
  const runner = new AsyncRunner(store.scheduler, settings);
  const reading = asked.reading ?? settings.reading() ?? contents.reading;
  const isReadOtherwise = !isDeepStrictEqual(reading, contents.reading);
  const isChange = revisions.length > 0 || isReadOtherwise;
  const change = isChange ? { ...asked, reading: isReadOtherwise ? reading : undefined } : undefined;
  const facts: Facts = {
    type,
    gaps,
    reading,
    version: version ?? (change ? await runner.run(versionAfter(contents.version, change)) : contents.version),
    ownGaps: withOwnGaps(contents.ownGaps, asked.ownGaps),
    history: change ? 'changed' : contents.history,
    holdsRemoved: erasesFrom === undefined && (contents.holdsRemoved || revisions.some(({ goes }) => goes)),
  };
  const addsEntries = revisions.some(({ old, edits }) => !old || edits.length > 0);
  const mostKept =
    mustBuildAll(store, addsEntries, settings) || revisions.some(startsAfresh) ? 0 : (erasesFrom ?? Infinity);
  const plan = await runner.run(planChange(store.series, revisions, mostKept));
  // Where nothing is added and all is built again, the shards are just what a build would give.
  const stored = await carryOut(store, runner, plan, facts, settings, addsEntries || plan.kept > 0);
  const built = stored.contents.segments[plan.kept]?.weight ?? 0;
  return { store: await Store.of(stored, settings, store), change, built };
}

const noChange = ({ type, contents: { gaps } }: Store): Change => ({ revisions: [], type, gaps });

export function compacted(store: Store, options: unknown): Promise<Changed> {
  const given = known(options, BUILD_OPTIONS);
  const erasesFrom = !store.contents.isCompact || given.shardSize !== undefined ? 0 : Infinity;
  return rebuild(store, noChange(store), growSettings(store, given), { erasesFrom });
}

/** The same version with no trace of a removed series, to be closed apart from `store`. */
export async function erased(store: Store, signal?: AbortSignal): Promise<Store> {
  if (!store.contents.holdsRemoved) return store.share();
  const first = statesOf(store.series).findIndex(({ removed }) => removed.length > 0);
  const erasesFrom = first < 0 ? Infinity : first;
  return (await rebuild(store, noChange(store), growSettings(store, { signal }), { erasesFrom })).store;
}
