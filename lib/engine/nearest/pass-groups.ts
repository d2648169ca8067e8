// Sorts a call's patterns into batches, each of which goes through one pass.
import { eachInSteps, PAUSE, type Steps } from '../../base/work/steps.js';
import type { Store } from '../../store/store.js';
import { goesByLength, type ScopeSettings } from '../scope/scope-settings.js';
import { Scope } from '../scope/scope.js';
import { WIDE_SHARE } from './efforts.js';
import type { PassProbe } from './nearest-query.js';
import type { Passes, PassScope } from './passes.js';
import type { RankedProbe } from './ranked-probe.js';

const TIMES_SAMPLED = 16;

/** Finding the ranges of more scopes by time than this takes longer than reading every time in one pass. */
export const FEW_SCOPES = 4;
const PATTERNS_PER_STEP = 256;

/** The patterns that have one scope, by their places in the call. */
export interface Group {
  key: string;
  /** The part of the key that leaves times out. */
  placeKey: string;
  scope: Scope;
  /** Its longest length, and its shortest where the scope differs with them. */
  length: number;
  shortest: number;
  places: number[];
}

export interface PassBatch {
  over: PassScope;
  members: (PassProbe & { place: number })[];
}

/** Lists of names are numbered, and told apart by identity, since comparing long ones would take too long. */
let listCount = 0;

/** It also checks every scope, even of a pattern that wants no result. */
export function* groupsOf(store: Store, probes: readonly RankedProbe[]): Steps<Group[]> {
  const groups = new Map<string, Group>();
  const lists = new Map<ScopeSettings['series'], { number: number; scope: Scope }>();
  yield* eachInSteps(probes.length, PATTERNS_PER_STEP, (place) => {
    const { where, shapes, shape, limit } = probes[place];
    const { series, start, end, byTime, from, to, endsFrom, latest } = where;
    const list = lists.get(series) ?? { number: series ? ++listCount : 0, scope: new Scope(store, where) };
    lists.set(series, list);
    const placeKey = `${list.number} ${start} ${end}`;
    // The least range is no part of it: each pattern applies its own.
    const key = `${placeKey} ${byTime} ${from} ${to} ${endsFrom} ${latest} ${goesByLength(where) && `${shapes[0].length} ${shape.length}`}`;
    const group = groups.get(key) ?? {
      key,
      placeKey,
      scope: new Scope(store, where, list.scope),
      length: 0,
      shortest: shapes[0].length,
      places: [],
    };
    groups.set(key, group);
    group.length = Math.max(group.length, shape.length);
    if (limit > 0) group.places.push(place);
  });
  return [...groups.values()];
}

function* isWide(store: Store, { scope, length }: Group, manyByTime: boolean): Steps<boolean> {
  const { byTime, latest } = scope.settings;
  if (latest || store.length === 0 || scope.mostPositions(length) < WIDE_SHARE * store.length) return false;
  if (!byTime || manyByTime) return true;
  let held = 0;
  for (let sample = 0; sample < TIMES_SAMPLED && held < WIDE_SHARE * TIMES_SAMPLED; sample++) {
    held += Number(scope.holds(Math.floor(((sample + 0.5) / TIMES_SAMPLED) * store.length), 1));
    yield PAUSE;
  }
  return held >= WIDE_SHARE * TIMES_SAMPLED;
}

export function* passBatchesOf(
  store: Store,
  passes: Passes,
  probes: readonly RankedProbe[],
  groups: readonly Group[],
): Steps<PassBatch[]> {
  const manyByTime = groups.filter(({ scope }) => scope.settings.byTime).length > FEW_SCOPES;
  function* inOwnPass({ scope, length, shortest, places }: Group, key?: string): Steps<PassBatch> {
    const lasts = goesByLength(scope.settings) && shortest < length ? yield* scope.ranges(1) : [];
    return {
      over: { key, ranges: () => scope.ranges(length, shortest) },
      // With no place for a window to end, the pass is empty too.
      members: places.map((place) => ({ place, probe: probes[place], lasts: lasts.length > 0 ? lasts : undefined })),
    };
  }
  const [batches, wide]: [PassBatch[], Group[]] = [[], []];
  for (const group of groups) {
    if (yield* isWide(store, group, manyByTime)) wide.push(group);
    else batches.push(yield* inOwnPass(group));
    yield PAUSE;
  }
  const isEverywhere = ({ scope }: Group): boolean => !scope.settings.byTime && scope.mostPositions(1) === store.length;
  if (wide.length === 0) return batches;
  if (wide.length === 1 && !isEverywhere(wide[0]) && passes.suitsOwnPass(wide[0].key))
    return [yield* inOwnPass(wide[0], wide[0].key), ...batches];

  const members: PassBatch['members'] = [];
  const rangesByPlace = new Map<string, readonly number[]>();
  for (const group of wide) {
    const key = group.placeKey;
    const ranges = isEverywhere(group)
      ? undefined
      : (rangesByPlace.get(key) ?? (yield* group.scope.withoutTimes().ranges(1)));
    if (ranges) rangesByPlace.set(key, ranges);
    if (ranges?.length === 0) batches.push(yield* inOwnPass(group));
    else for (const place of group.places) members.push({ place, probe: probes[place], ranges });
    yield PAUSE;
  }
  return [{ over: passes.whole, members }, ...batches];
}
