import type { OpenFlags } from '../arguments/flags.js';
import { prepareScope } from '../sources/prepare-scope.js';
import { tell } from '../terminal/output.js';
import { countOf } from '../../output/format-numbers.js';
import { changeIndex, someNames, stateAfter } from '../writing/change-index.js';

export async function remove(path: string, names: string[], flags: OpenFlags): Promise<void> {
  const scopeIn = prepareScope({ series: names });
  let removed: string[] = [];
  const changed = await changeIndex(path, flags, (index, options) => {
    removed = [scopeIn(index).series ?? []].flat();
    return index.remove(removed, options);
  });
  const { before, after } = changed;
  tell(
    `Removed ${someNames(removed)}: ${countOf(before.length - after.length, 'value')}. ${stateAfter(path, changed)}`,
  );
  if (after.formatVersion > 1) tell('Removed values may stay in the file until "smi compact".');
}
