// Applies waiting writes to an index in memory. Each succeeds or fails alone, and appends share the work where they can.
import { outOfRange } from '../base/errors.js';
import type { TypedArray, ValueType } from '../base/types.js';
import { allocate, isSameValue } from '../base/values.js';
import { eachInSteps } from '../base/work/steps.js';
import { checkVersion } from '../question/ask.js';
import { namesFitting } from '../question/series-names.js';
import { applyChange, type Change, type Rows } from '../store/changes/changes.js';
import type { Outcome } from '../store/changes/revision.js';
import type { Store } from '../store/store.js';
import { withRememberedSilences } from './silences.js';
import type { NewRows, Write } from './write-fields.js';

const isBig = (type: ValueType): boolean => type === 'int64' || type === 'uint64';

/** Nothing if the type does not hold every value exactly. */
function heldAs(type: ValueType, values: NewRows['values']): TypedArray | undefined {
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

/** JSON has one kind of number. Rows take the index's type where it holds them, so that a write does not widen it. */
function typedRows({ name, values, times }: NewRows, type: ValueType): Rows {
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

type Append = Extract<Write, { kind: 'append' }>;

export interface RowCounts {
  added: number;
  skipped: number;
  replaced: number;
}

/** An append has counts. */
export type Verdict = { error: unknown } | { counts?: RowCounts };

const SERIES_PER_STEP = 64;

const existingOf = ({ existing }: Append): NonNullable<Append['existing']> => existing ?? 'error';

/** How many of the first writes give, as one append, what they would give one after another. */
function countJoinable(writes: readonly Write[]): number {
  const [first] = writes;
  if (first.kind !== 'append') return 1;
  const lastTimes = new Map<string, number | undefined>();
  const follows = ({ name, times }: Append['series'][number]): boolean =>
    !lastTimes.has(name) || (existingOf(first) === 'error' && (times === undefined || times[0] > lastTimes.get(name)!));
  let count = 0;
  for (const write of writes) {
    if (write.kind !== 'append' || existingOf(write) !== existingOf(first)) break;
    if (count > 0 && (write.version !== undefined || !write.series.every(follows))) break;
    for (const { name, times } of write.series) lastTimes.set(name, times?.at(-1));
    count++;
  }
  return count;
}

export class WriteBatch {
  /** What was done, for the journal. */
  readonly changes: Change[] = [];
  /** One for each write. */
  readonly verdicts: Verdict[] = [];
  index: Store;

  /** `start` stays open. */
  constructor(private readonly start: Store) {
    this.index = start;
  }

  async apply(writes: readonly Write[]): Promise<void> {
    for (let at = 0; at < writes.length;)
      await this.#applyAsOne(writes.slice(at, (at += countJoinable(writes.slice(at)))));
  }

  discard(): void {
    if (this.index !== this.start) this.index.close();
    this.index = this.start;
  }

  /** Halving finds the writes that are at fault. */
  async #applyAsOne(writes: readonly Write[]): Promise<void> {
    try {
      checkVersion(this.index, writes[0].version);
      const change = await this.#changeOf(writes);
      const { store: changed, outcome } = await applyChange(this.index, change);
      for (const write of writes)
        this.verdicts.push({ counts: write.kind === 'append' ? countsOf(write, outcome!) : undefined });
      if (changed.version === this.index.version) return changed.close();
      this.discard();
      this.index = changed;
      this.changes.push(change);
    } catch (error) {
      if (writes.length === 1) return void this.verdicts.push({ error });
      const half = writes.length >> 1;
      await this.#applyAsOne(writes.slice(0, half));
      await this.#applyAsOne(writes.slice(half));
    }
  }

  async #changeOf(writes: readonly Write[]): Promise<Change> {
    const [first] = writes;
    const { index } = this;
    if (first.kind !== 'append') {
      const series = first.series && (await index.run(namesFitting(index, first.series)));
      return first.kind === 'remove'
        ? { kind: 'remove', series: series! }
        : { kind: 'trim', before: first.before, keep: first.keep, series };
    }
    const all = (writes as Append[]).flatMap(({ series }) => series);
    const byName = new Map<string, Rows[]>();
    const take = (at: number): void => {
      const rows = typedRows(all[at], index.type);
      const earlier = byName.get(rows.name);
      if (earlier) earlier.push({ ...rows, continues: true });
      else byName.set(rows.name, [rows]);
    };
    await index.run(eachInSteps(all.length, SERIES_PER_STEP, take));
    const series = await withRememberedSilences(this.index, [...byName.values()].flat());
    return { kind: 'append', series, existing: existingOf(first) };
  }
}

function countsOf({ series }: Append, { met }: Outcome): RowCounts {
  const counts = { added: 0, skipped: 0, replaced: 0 };
  for (const { name, values } of series) {
    const { skipped = 0, replaced = 0 } = met.get(name) ?? {};
    counts.added += values.length - skipped - replaced;
    counts.skipped += skipped;
    counts.replaced += replaced;
  }
  return counts;
}
