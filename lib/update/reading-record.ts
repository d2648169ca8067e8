// Gathers what a build or an append learns about its input, for the index file to remember.
import type { Inferred } from '../input/hooks.js';
import type { ReadOptions } from '../input/options.js';
import type { Reading } from '../types.js';
import { endingsOf, flagged, partOf } from './remembered-reading.js';
import type { Sources } from './sources.js';

/** What the readers inferred. A fact on which two columns or files disagree is null. */
export class Inferences {
  readonly facts: Record<string, unknown> = {};
  /** The columns that have held values, each by the last step of its name. */
  readonly columns: Set<string>;

  constructor(earlier?: Reading) {
    this.columns = new Set([earlier?.columns].flat().filter((name) => typeof name === 'string'));
  }

  readonly onInferred = (inferred: Inferred): void => {
    for (const [key, value] of Object.entries<unknown>({ ...inferred })) {
      if (value !== undefined) this.facts[key] = key in this.facts && this.facts[key] !== value ? null : value;
    }
  };
}

export function readingOfBuild(
  inputs: readonly string[],
  options: ReadOptions,
  { facts, columns }: Inferences,
  sources: Sources,
): Reading {
  return {
    given: flagged(options),
    inferred: facts,
    ...(options.allColumns && options.by !== undefined && { columns: [...columns] }),
    ...(options.format && { endings: endingsOf(inputs) }),
    sources: sources.toJson(),
  };
}

/** Later rows may be the first to show a decimal mark or an order of dates. */
export function readingAfterAppend(reading: Reading, { facts, columns }: Inferences, sources: Sources): Reading {
  const learnt = Object.entries(facts).filter(
    ([key]) => key === 'decimal' || key === 'dateOrder' || key === 'delimiter',
  );
  const inferred = { ...Object.fromEntries(learnt), ...partOf(reading, 'inferred') };
  return { ...reading, inferred, ...(columns.size > 0 && { columns: [...columns] }), sources: sources.toJson() };
}
