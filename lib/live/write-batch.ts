// Applies waiting writes to an index in memory. Each succeeds or fails alone, and appends share the work where they can.
import { applyChange, type Change, type Rows } from '../store/changes/changes.js';
import { outcomes } from '../store/changes/outcomes.js';
import type { OrderIndex } from '../order-index.js';
import { checkVersion } from '../question/ask.js';
import { namesFitting } from '../question/series-names.js';
import { READER } from '../store/reader.js';
import { eachInSteps } from '../base/work/steps.js';
import { typedRows } from './typed-rows.js';
import type { Write } from './write-fields.js';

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
  index: OrderIndex;

  /** `start` stays open. */
  constructor(private readonly start: OrderIndex) {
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
      const changed = await applyChange(this.index, change);
      for (const write of writes)
        this.verdicts.push({ counts: write.kind === 'append' ? countsOf(write, changed) : undefined });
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
    const reader = this.index[READER];
    if (first.kind !== 'append') {
      const series = first.series && (await reader.run(namesFitting(reader.values, first.series), undefined));
      return first.kind === 'remove'
        ? { kind: 'remove', series: series! }
        : { kind: 'trim', before: first.before, keep: first.keep, series };
    }
    const all = (writes as Append[]).flatMap(({ series }) => series);
    const byName = new Map<string, Rows[]>();
    const take = (at: number): void => {
      const rows = typedRows(all[at], reader.values.type);
      const earlier = byName.get(rows.name);
      if (earlier) earlier.push({ ...rows, continues: true });
      else byName.set(rows.name, [rows]);
    };
    await reader.run(eachInSteps(all.length, SERIES_PER_STEP, take), undefined);
    // It brings the readers' options with it, which a server that only reads never needs.
    const { withRememberedSilences } = await import('./silences.js');
    const series = await withRememberedSilences(this.index, [...byName.values()].flat());
    return { kind: 'append', series, existing: existingOf(first) };
  }
}

function countsOf({ series }: Append, appended: OrderIndex): RowCounts {
  const { met } = outcomes.get(appended)!;
  const counts = { added: 0, skipped: 0, replaced: 0 };
  for (const { name, values } of series) {
    const { skipped = 0, replaced = 0 } = met.get(name) ?? {};
    counts.added += values.length - skipped - replaced;
    counts.skipped += skipped;
    counts.replaced += replaced;
  }
  return counts;
}
