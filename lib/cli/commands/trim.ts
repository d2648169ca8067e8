import { countOf } from '../../output/format-numbers.js';
import { namesFitting } from '../../question/series-names.js';
import { READER } from '../../question/source.js';
import type { OpenFlags } from '../arguments/flags.js';
import { withSeriesHints } from '../sources/series-hints.js';
import { UsageError } from '../terminal/failure.js';
import { tell } from '../terminal/output.js';
import { changeIndex, stateAfter, tellOfDeadValues } from '../writing/change-index.js';

export interface TrimFlags extends OpenFlags {
  before?: number;
  keep?: number;
  series?: string[];
}

export async function trim(path: string, flags: TrimFlags): Promise<void> {
  const { before, keep } = flags;
  if (before === undefined && keep === undefined) throw new UsageError('Pass --before TIME or --keep N.');
  const changed = await changeIndex(path, flags, async (index, options) => {
    const reader = index[READER];
    const series =
      flags.series &&
      (await withSeriesHints(index, reader.run(namesFitting(reader.values, flags.series), options.signal)));
    return index.trim({ ...options, before, keep, series });
  });
  const emptied = changed.seriesCounts.before - changed.seriesCounts.after;
  const gone = emptied > 0 ? `, and removed ${countOf(emptied, 'series', 'series')} with none left` : '';
  const done = `Trimmed ${countOf(changed.before.length - changed.after.length, 'value')}${gone}`;
  tell(`${changed.written ? done : 'Nothing to trim'}. ${stateAfter(path, changed)}`);
  tellOfDeadValues(changed);
}
