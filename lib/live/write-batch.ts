// Applies waiting writes to an index in memory. Each succeeds or fails alone, and appends share the work where they can.
import { isTypedArray } from 'node:util/types';

import { outOfRange } from '../base/errors.js';
import type { Series, TypedArray, ValueType } from '../base/types.js';
import { allocate, isSameValue } from '../base/values.js';
import { eachInSteps } from '../base/work/steps.js';
import { checkVersion } from '../question/ask.js';
import { appendTo } from '../store/changes/append.js';
import { type Changed, growSettings } from '../store/changes/rebuild.js';
import type { Outcome } from '../store/changes/revision.js';
import type { Store } from '../store/store.js';
import type { AppendResult } from './types.js';
import type { SeriesRows, Write } from './write.js';

const isBig = (type: ValueType): boolean => type === 'int64' || type === 'uint64';

/** Nothing if the type does not hold every value exactly. */
function heldAs(type: ValueType, values: readonly (number | bigint)[]): TypedArray | undefined {
  const array = allocate(type, values.length);
  const big = isBig(type);
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (big && typeof value === 'number' && !Number.isInteger(value)) return undefined;
    array[at] = big ? BigInt(value) : Number(value);
    if (!isSameValue(array[at], value)) return undefined;
  }
  return array;
}

/** A plain array has one kind of number. Rows take the index's type where it holds them, so that a write does not widen it. */
function typedRows({ name, values, times }: SeriesRows, type: ValueType): Series {
  if (isTypedArray(values)) return { name, values, times };
  const subject = `the values of series ${JSON.stringify(name)}`;
  // Parsing the JSON may have rounded it already.
  const rounded = isBig(type)
    ? values.find((value) => Number.isInteger(value) && !Number.isSafeInteger(value))
    : undefined;
  if (rounded !== undefined) throw outOfRange('text in place of an integer beyond 2^53', subject, rounded);
  for (const each of [type, 'float64', 'int64', 'uint64'] as const) {
    const held = heldAs(each, values);
    if (held) return { name, values: held, times };
  }
  throw outOfRange('doubles, or else 64-bit integers with no gap,', subject, 'a mixture');
}

type RowCounts = Omit<AppendResult, 'version'>;

interface Applied {
  /** The version that it was applied to, which may be closed by now. */
  before: Store;
  /** Of a write of `rows`. */
  counts?: RowCounts | undefined;
  outcome?: Outcome | undefined;
}

export interface Written extends Applied {
  /** The version once it, and the writes that shared its sync, are in. */
  store: Store;
  /** False if they all came to nothing, and the file was left alone. */
  isWritten: boolean;
}

const SERIES_PER_STEP = 64;

/** How many of the first writes give, as one append, what they would give one after another. */
function countJoinable(store: Store, writes: readonly Write[]): number {
  const existing = writes[0].rows?.existing;
  const lastTimes = new Map<string, number | undefined>();
  const follows = ({ name, times }: SeriesRows): boolean => {
    if (!lastTimes.has(name)) return true;
    if (times === undefined) return existing === 'error';
    // Rows that meet the index's are counted by series, so only a series' first write may have any.
    const old = existing === 'error' ? undefined : store.find(name);
    return (
      times[0] > lastTimes.get(name)! &&
      !(old?.hasTimes && old.length > 0 && times[0] <= store.timeAt(old, old.length - 1))
    );
  };
  let count = 0;
  for (const { rows, version } of writes) {
    if (!rows || rows.existing !== existing) break;
    if (count > 0 && (version !== undefined || !rows.series.every(follows))) break;
    for (const { name, times } of rows.series) lastTimes.set(name, times?.at(-1));
    count++;
  }
  return Math.max(1, count);
}

async function appendAll(store: Store, writes: readonly Write[]): Promise<Changed> {
  const all = writes.flatMap(({ rows }) => rows!.series);
  const byName = new Map<string, Series[]>();
  const take = (at: number): void => {
    const rows = typedRows(all[at], store.type);
    if (!byName.get(rows.name)?.push({ ...rows, continues: true })) byName.set(rows.name, [rows]);
  };
  await store.run(eachInSteps(all.length, SERIES_PER_STEP, take));
  const settings = growSettings(store, { signal: writes.length === 1 ? writes[0].signal : undefined });
  return appendTo(store, [...byName.values()].flat(), writes[0].rows!.existing, settings);
}

/** `counted` has the series of the writes before it. */
function countsOf(series: readonly SeriesRows[], { met }: Outcome, counted: Set<string>): RowCounts {
  const counts = { added: 0, skipped: 0, replaced: 0 };
  for (const { name, values } of series) {
    const { skipped = 0, replaced = 0 } = (counted.has(name) ? undefined : met.get(name)) ?? {};
    counted.add(name);
    counts.added += values.length - skipped - replaced;
    counts.skipped += skipped;
    counts.replaced += replaced;
  }
  return counts;
}

export class WriteBatch {
  /** The new versions, all open. */
  readonly steps: Changed[] = [];
  /** One for each write. */
  readonly verdicts: (Applied | { error: unknown })[] = [];

  /** `start` stays open. */
  constructor(private readonly start: Store) {}

  get store(): Store {
    return this.steps.at(-1)?.store ?? this.start;
  }

  async apply(writes: readonly Write[]): Promise<void> {
    for (let at = 0; at < writes.length;)
      await this.#applyAsOne(writes.slice(at, (at += countJoinable(this.store, writes.slice(at)))));
  }

  discard(): void {
    for (const { store } of this.steps.splice(0)) store.close();
  }

  /** Halving finds the writes that are at fault. */
  async #applyAsOne(writes: readonly Write[]): Promise<void> {
    const [[{ version, make }], before] = [writes, this.store];
    try {
      checkVersion(before, version);
      const changed = await (make ? make(before) : appendAll(before, writes));
      const [{ store, outcome }, counted] = [changed, new Set<string>()];
      for (const { rows } of writes)
        this.verdicts.push({ before, outcome, counts: rows && countsOf(rows.series, outcome!, counted) });
      if (store.contents === before.contents) store.close();
      else this.steps.push(changed);
    } catch (error) {
      if (writes.length === 1) return void this.verdicts.push({ error });
      const half = writes.length >> 1;
      await this.#applyAsOne(writes.slice(0, half));
      await this.#applyAsOne(writes.slice(half));
    }
  }
}
