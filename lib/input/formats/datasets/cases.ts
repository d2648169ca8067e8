import type { Series } from '../../../base/types.js';
import { findColumn } from '../../cells/columns.js';
import { chosenColumns } from '../../options.js';
import type { InputFile } from '../../source.js';
import { joinName } from './dataset-file.js';

/** A record of a classification archive: a series for each of its dimensions. */
export interface Case {
  /** Counted from 1. */
  number: number;
  label?: string;
  dimensions: readonly (() => Omit<Series, 'name'>)[];
}

/** Names them `label/number/dimension`, without the parts that the file does not have. `--column` picks dimensions. */
export function* seriesOfCase({ number, label, dimensions }: Case, { options, report }: InputFile): Generator<Series> {
  const columns = dimensions.map(() => ({ names: [] }));
  const chosen = new Set(chosenColumns(options).map((choice) => findColumn(columns, choice, '--column', report)));
  for (const index of chosen.size > 0 ? chosen : dimensions.keys()) {
    yield { name: joinName(label, number, dimensions.length > 1 ? index + 1 : undefined), ...dimensions[index]() };
  }
}

/** For a file that says itself where its series, names and times are. */
export function refuseLayoutOptions({ options: { time, by, skipColumns }, report }: InputFile): void {
  const flag = Object.entries({ time, by, 'skip-columns': skipColumns }).find(([, value]) => value)?.[0];
  if (flag) throw report.error('COLUMN', `--${flag} does not apply, since this file declares its own layout.`);
}
