// A build leaves out a column with no values. When its first one comes, its series gets the gaps of the earlier rows.
import type { Series, TypedArray } from '../../base/types.js';
import { someNames } from '../../output/some-names.js';
import type { Store } from '../../store/store.js';
import type { ReadOptions } from '../index.js';
import { withGapsAt } from '../series/silences.js';
import type { Routed } from './routing.js';

/** For each series that starts from a column that was empty, the index's longest series from the same rows. */
export function lateColumns(
  index: Store,
  routed: readonly Routed[],
  emptyColumns: ReadonlySet<string>,
  isGrouped: boolean,
): Map<string, string> {
  const neighbours = new Map<string, string>();
  if (emptyColumns.size === 0) return neighbours;
  const lengthOf = (name: string): number => index.find(name)?.length ?? 0;
  const columns = [...emptyColumns];
  for (const [at, [name, { series, report }]] of routed.entries()) {
    if (index.find(name)) continue;
    const column = columns.find((each) => (isGrouped ? series.name.endsWith(`/${each}`) : series.name === each));
    if (column === undefined) continue;
    const group = series.name.slice(0, -column.length);
    const isOfGroup = (other: number): boolean =>
      other in routed && routed[other][1].report === report && routed[other][1].series.name.startsWith(group);
    // A reader gives the columns of one group one after another.
    let other = at;
    while (isOfGroup(other - 1)) other--;
    for (let longest = 0; isOfGroup(other); other++) {
      const length = lengthOf(routed[other][0]);
      if (length > longest) neighbours.set(name, routed[other][0]);
      longest = Math.max(longest, length);
    }
  }
  return neighbours;
}

/** `series` with a gap at each row that only `neighbour` has, in the index or among its own additions. */
async function alignedWith(index: Store, series: Series, neighbour: Series): Promise<Series> {
  const { start, length } = index.find(neighbour.name)!;
  if (!series.times || !neighbour.times) {
    const own = series.values as Exclude<TypedArray, BigInt64Array | BigUint64Array>;
    const values = new (own instanceof Float32Array ? Float32Array : Float64Array)(length + own.length).fill(NaN);
    values.set(own, length);
    return { ...series, values };
  }
  const held = await index.times(start, start + length);
  const [ownTimes, heldTimes] = [new Set(series.times), new Set(held)];
  const times = [...held, ...neighbour.times.filter((time) => !heldTimes.has(time))];
  return withGapsAt(
    series,
    times.filter((time) => !ownTimes.has(time)).sort((one, other) => one - other),
  );
}

export async function withEarlierGaps(
  index: Store,
  neighbours: ReadonlyMap<string, string>,
  additions: Series[],
  onNotice: ReadOptions['onNotice'],
): Promise<Series[]> {
  if (neighbours.size === 0) return additions;
  const byName = new Map(additions.map((series) => [series.name, series]));
  const filled: string[] = [];
  for (const series of additions) {
    const neighbour = neighbours.get(series.name);
    // Integers too large for doubles cannot be kept beside gaps.
    if (neighbour === undefined || typeof series.values[0] === 'bigint') continue;
    byName.set(series.name, await alignedWith(index, series, byName.get(neighbour)!));
    filled.push(series.name);
  }
  if (filled.length > 0)
    onNotice?.(`Series ${someNames(filled)} had no value until now, so the earlier rows are gaps.`, 'GENERAL');
  return [...byName.values()];
}
