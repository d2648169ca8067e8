// Reads the inputs of `smi append`, and settles which series of the index each part of them belongs to.
import { posix } from 'node:path';
import { SmiError } from '../errors.js';
import type { OrderIndex } from '../index.js';
import type { ReadOptions } from '../input/index.js';
import { Merger } from '../input/merge.js';
import { Reading } from '../input/reading.js';
import type { Origin } from '../input/series-names.js';
import type { Series } from '../types.js';
import { countOf } from '../output/format-numbers.js';
import { someNames } from '../output/some-names.js';

/** A series as its file has it: with an empty name, unless a column or the format gives one. */
export interface Found extends Origin {
  series: Series;
}

export async function readAdditions(inputs: readonly string[], options: ReadOptions): Promise<Found[]> {
  const found: Found[] = [];
  const reading = new Reading({ ...options, merge: false }, (series, origin) => {
    if (series.values.length > 0) found.push({ ...origin, series });
  });
  // All is diverted, so the first step is the last.
  await reading.all(inputs).next();
  return found;
}

/** The name that `smi build` gave it, if the index has that. */
function knownName(index: OrderIndex, { series: { name }, stem }: Found): string | undefined {
  return (name ? [`${stem}/${name}`, name] : [stem, posix.basename(stem)]).find((each) => index.findSeries(each));
}

function namesFor(index: OrderIndex, found: readonly Found[], chosen: string | undefined): string[] {
  if (chosen !== undefined) {
    const own = [...new Set(found.map(({ series }) => series.name))].filter(Boolean);
    if (own.length <= 1) return found.map(() => chosen);
    throw new SmiError(
      'ERR_SMI_INPUT_AMBIGUOUS',
      `--series names one series, and the input has ${own.length}: ${someNames(own)}. Leave it out to keep their names.`,
    );
  }
  const { series: held } = index;
  const known = found.map((each) => knownName(index, each));
  // Where some files are called after their series, the others are taken to be as well.
  const goByFiles = held.length === 0 || found.some(({ series }, i) => !series.name && known[i] !== undefined);
  return found.map(({ series, stem, report }, i) => {
    const name = known[i] ?? (series.name || (held.length === 1 ? held[0].name : goByFiles ? stem : undefined));
    if (name !== undefined) return name;
    throw report.error(
      'AMBIGUOUS',
      `the index has ${countOf(held.length, 'series', 'series')}, and none is called ${someNames([stem])}. ` +
        'Pass --series NAME to extend or start one, or --by for a column of names.',
    );
  });
}

function checkTimes(index: OrderIndex, name: string, { series, report }: Found): void {
  const hasTimes = index.findSeries(name)?.hasTimes;
  if (hasTimes === undefined || hasTimes === (series.times !== undefined)) return;
  const cause = hasTimes
    ? 'has times in the index, and none here. Pass --time for the column of times.'
    : 'has no times in the index, and has here. Pass --time none to append the rows in their order.';
  throw new SmiError('ERR_SMI_MIXED_TIMES', `${report.label}: series ${someNames([name])} ${cause}`);
}

/** One series for each name, joined across files in time order. `chosen` is the value of `--series`. */
export function assignAdditions(index: OrderIndex, found: readonly Found[], chosen: string | undefined): Series[] {
  const merger = new Merger(true);
  for (const [i, name] of namesFor(index, found, chosen).entries()) {
    checkTimes(index, name, found[i]);
    merger.add({ ...found[i].series, name }, found[i].report);
  }
  return Array.from(merger.finish(), ([series]) => series);
}
