// Sorts a call's patterns into parties, which each ride one pass.
import { goesByLength, type ScopeSettings } from '../scope/scope-settings.js';
import { Scope } from '../scope/scope.js';
import type { Store } from '../../store/store.js';
import { eachInSteps, PAUSE, type Steps } from '../../base/work/steps.js';
import { WIDE_SHARE } from './efforts.js';
import type { Entrant } from './nearest-query.js';
import type { Passes, Route } from './passes.js';
import type { Sought } from './ranked-probe.js';

const TIMES_SAMPLED = 16;

/** Finding the ranges of more scopes by time than this takes longer than reading every time in one pass. */
export const FEW_SCOPES = 4;
const PATTERNS_PER_STEP = 256;

/** The patterns that have one scope, by their places in the call. */
export interface Group {
  key: string;
  scope: Scope;
  length: number;
  places: number[];
}

export interface Party {
  route: Route;
  members: (Entrant & { place: number })[];
}

/** Lists of names are told apart by identity, since comparing long ones would take too long. */
const listNumbers = new WeakMap<object, number>();
let listCount = 0;

function placeKey({ series, start, end }: ScopeSettings): string {
  if (series && !listNumbers.has(series)) listNumbers.set(series, ++listCount);
  return `${series && listNumbers.get(series)} ${start} ${end}`;
}

/** The least range is no part of it: each pattern applies its own. */
function scopeKey({ where, shape }: Sought): string {
  const { byTime, from, to, endsFrom, latest } = where;
  return `${placeKey(where)} ${byTime} ${from} ${to} ${endsFrom} ${latest} ${goesByLength(where) && shape.length}`;
}

/** It also checks every scope, even of a pattern that wants no result. */
export function* groupsOf(store: Store, sought: readonly Sought[], shared: Scope): Steps<Group[]> {
  const groups = new Map<string, Group>();
  yield* eachInSteps(sought.length, PATTERNS_PER_STEP, (place) => {
    const each = sought[place];
    const key = scopeKey(each);
    const group = groups.get(key) ?? { key, scope: new Scope(store, each.where, shared), length: 0, places: [] };
    groups.set(key, group);
    group.length = Math.max(group.length, each.shape.length);
    if (each.limit > 0) group.places.push(place);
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

export function* partiesOf(
  store: Store,
  passes: Passes,
  sought: readonly Sought[],
  groups: readonly Group[],
): Steps<Party[]> {
  const manyByTime = groups.filter(({ scope }) => scope.settings.byTime).length > FEW_SCOPES;
  const onOwnRoute = ({ scope, length, places }: Group, key?: string): Party => ({
    route: { key, ranges: () => scope.ranges(length) },
    members: places.map((place) => ({ place, sought: sought[place] })),
  });
  const [parties, wide]: [Party[], Group[]] = [[], []];
  for (const group of groups) {
    if (yield* isWide(store, group, manyByTime)) wide.push(group);
    else parties.push(onOwnRoute(group));
    yield PAUSE;
  }
  const isEverywhere = ({ scope }: Group): boolean => !scope.settings.byTime && scope.mostPositions(1) === store.length;
  if (wide.length === 0) return parties;
  if (wide.length === 1 && !isEverywhere(wide[0]) && passes.suitsOwnRoute(wide[0].key))
    return [onOwnRoute(wide[0], wide[0].key), ...parties];

  const members: Party['members'] = [];
  const rangesByPlace = new Map<string, readonly number[]>();
  for (const group of wide) {
    const key = placeKey(group.scope.settings);
    const ranges = isEverywhere(group)
      ? undefined
      : (rangesByPlace.get(key) ?? (yield* group.scope.withoutTimes().ranges(1)));
    if (ranges) rangesByPlace.set(key, ranges);
    if (ranges?.length === 0) parties.push(onOwnRoute(group));
    else for (const place of group.places) members.push({ place, sought: sought[place], ranges });
    yield PAUSE;
  }
  return [{ route: passes.whole, members }, ...parties];
}
