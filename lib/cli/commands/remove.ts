import { namesFitting } from '../../question/series-names.js';
import { READER } from '../../question/source.js';
import { someNames } from '../../output/some-names.js';
import type { OpenFlags } from '../arguments/flags.js';
import { withSeriesHints } from '../sources/series-hints.js';
import { tell } from '../terminal/output.js';
import { countOf } from '../../output/format-numbers.js';
import { changeIndex, stateAfter, tellOfDeadValues } from '../writing/change-index.js';

export async function remove(path: string, names: string[], flags: OpenFlags): Promise<void> {
  let removed: string[] = [];
  const changed = await changeIndex(path, flags, async (index, options) => {
    const reader = index[READER];
    removed = await withSeriesHints(index, reader.run(namesFitting(reader.values, names), options.signal));
    return index.remove(removed, options);
  });
  const { before, after } = changed;
  tell(
    `Removed ${someNames(removed)}: ${countOf(before.length - after.length, 'value')}. ${stateAfter(path, changed)}`,
  );
  tellOfDeadValues(changed);
}
