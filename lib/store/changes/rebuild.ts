// What every change shares: keep an index's first segments, and build one from the rest and what is new.
import { isDeepStrictEqual } from 'node:util';

import { native } from '../../base/native/load.js';
import { type Given, known } from '../../base/option-checks.js';
import type { ValueType } from '../../base/types.js';
import { AsyncRunner, type Steps } from '../../base/work/steps.js';
import { buildAfter, FULL_WINDOW } from '../build.js';
import { Contents } from '../contents.js';
import type { Stored } from '../read-index.js';
import { NO_LEADS, Segment } from '../segment.js';
import { placedAfter, SeriesTable } from '../series-table.js';
import { BUILD_OPTIONS, type BuildSettings, buildSettingsIn } from '../settings.js';
import { Store } from '../store.js';
import { type Plan, planChange } from './plan.js';
import type { Outcome, Revision } from './revision.js';
import { segmentInput } from './segment-input.js';

/** A new version of an index. */
export interface Changed {
  store: Store;
  /** Of an append. */
  outcome?: Outcome;
}

interface Revised {
  revisions: readonly Revision[];
  type: ValueType;
  gaps: number;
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
  change: Revised,
  settings: BuildSettings,
  mayGrow: boolean,
): Promise<Stored> {
  const { contents, shards } = store;
  const { kept, entries } = plan;
  const facts = { type: change.type, gaps: change.gaps, reading: settings.reading() ?? contents.reading };
  const keptCount = contents.segments.slice(0, kept).reduce((sum, { shardCount }) => sum + shardCount, 0);
  let handle = native().firstShards(shards.handle, keptCount, settings.resident === shards.resident);
  let segment: Segment | undefined;
  if (entries.length > 0 || kept === 0) {
    const input = segmentInput(store, runner, entries, change.type);
    const built = await contents.leavingTimesPacked(() => buildAfter(handle, input, settings, mayGrow));
    const leads = new Uint8Array(entries.length);
    entries.forEach(({ lead }, entry) => (leads[entry] = lead));
    segment = new Segment(built.shardCount, built.catalogue, leads.some(Boolean) ? leads : NO_LEADS);
    ({ handle } = built);
    if (kept === 0)
      return { handle, contents: new Contents(SeriesTable.of(segment), { ...facts, type: built.catalogue.type }) };
  } else if (plan.slots.length === 0 && isDeepStrictEqual(facts.reading, contents.reading)) {
    return { handle, contents };
  }
  try {
    return { handle, contents: new Contents(await runner.run(tableAfter(contents.series, plan, segment)), facts) };
  } catch (error) {
    native().release(handle);
    throw error;
  }
}

export async function rebuild(
  store: Store,
  change: Revised,
  settings: BuildSettings,
  buildsAll = false,
): Promise<Changed> {
  const runner = new AsyncRunner(store.scheduler, settings);
  const addsEntries = change.revisions.some(({ old, edits }) => !old || edits.length > 0);
  const plan = await runner.run(
    planChange(store.series, change.revisions, buildsAll || mustBuildAll(store, addsEntries, settings)),
  );
  // Where nothing is added and all is built again, the result is just what a build would give.
  const stored = await carryOut(store, runner, plan, change, settings, addsEntries || plan.kept > 0);
  return { store: await Store.of(stored, settings) };
}

export function compacted(store: Store, options: unknown): Promise<Changed> {
  const { contents } = store;
  const given = known(options, BUILD_OPTIONS);
  const change = { revisions: [], type: contents.type, gaps: contents.gaps };
  return rebuild(store, change, growSettings(store, given), !contents.isCompact || given.shardSize !== undefined);
}
