// Gathers what a build or an append learns about its input, for the index file to remember.
import type { Reading } from '../../base/types.js';
import type { Inferred } from '../hooks.js';
import type { ReadOptions } from '../options.js';
import { partOf } from '../../store/index-settings.js';
import { endingsOf, flagged } from './remembered-reading.js';
import type { Sources } from './sources.js';

export function namesIn(list: unknown): Set<string> {
  return new Set([list].flat().filter((name) => typeof name === 'string'));
}

/** What the readers inferred. A fact on which two columns or files disagree is null. */
export class Inferences {
  readonly facts: Record<string, unknown> = {};
  /** The columns that have held values, each by the last step of its name. */
  readonly columns: Set<string>;
  /** The columns that some input had with no value in them. */
  readonly emptyColumns: Set<string>;

  constructor(earlier?: Reading) {
    this.columns = namesIn(earlier?.columns);
    this.emptyColumns = namesIn(earlier?.emptyColumns);
  }

  readonly onEmptyColumn = (name: string): void => void this.emptyColumns.add(name);

  readonly onInferred = (inferred: Inferred): void => {
    for (const [key, value] of Object.entries<unknown>({ ...inferred })) {
      if (value !== undefined) this.facts[key] = key in this.facts && this.facts[key] !== value ? null : value;
    }
  };
}

export function readingOfBuild(
  inputs: readonly string[],
  options: ReadOptions,
  { facts, columns, emptyColumns }: Inferences,
  sources: Sources,
): Reading {
  return {
    given: flagged(options),
    inferred: facts,
    ...(options.allColumns && options.by !== undefined && { columns: [...columns] }),
    ...(options.allColumns && emptyColumns.size > 0 && { emptyColumns: [...emptyColumns] }),
    ...(options.format && { endings: endingsOf(inputs) }),
    sources: sources.toJson(),
  };
}

/** Later rows may be the first to show a decimal mark or an order of dates. */
export function readingAfterAppend(
  reading: Reading,
  { facts, columns, emptyColumns }: Inferences,
  sources: Sources,
): Reading {
  const learnt = Object.entries(facts).filter(
    ([key]) => key === 'decimal' || key === 'dateOrder' || key === 'delimiter',
  );
  const inferred = { ...Object.fromEntries(learnt), ...partOf(reading, 'inferred') };
  return {
    ...reading,
    inferred,
    ...(columns.size > 0 && { columns: [...columns] }),
    ...(emptyColumns.size > 0 && { emptyColumns: [...emptyColumns] }),
    sources: sources.toJson(),
  };
}
