import type { BuildOptions } from '../../base/types.js';
import { changeFile, type ChangeOptions, type FileChange } from '../../live/change-file.js';
import { printable } from '../../output/escape.js';
import { countOf, formatBytes } from '../../output/format-numbers.js';
import type { Changed } from '../../store/changes/rebuild.js';
import type { Store } from '../../store/store.js';
import type { OpenFlags } from '../arguments/flags.js';
import { refuseOriginalIndex } from '../original/old-index.js';
import { interruptible } from '../terminal/interrupt.js';
import { describeBuild, type Progress, withProgress } from '../terminal/progress.js';
import { checkTarget, waitingFor } from './target-file.js';

/** `changeFile`, with a progress line and Ctrl-C. */
export function changeIndex(
  path: string,
  { threads, foldsJournal }: OpenFlags & Pick<ChangeOptions, 'foldsJournal'>,
  change: (store: Store, options: BuildOptions, progress: Progress) => Promise<Changed>,
): Promise<FileChange> {
  checkTarget(path, []);
  refuseOriginalIndex(path);
  return interruptible((signal) =>
    withProgress('Reading', (progress) => {
      const options: BuildOptions = { signal, onProgress: (state) => (progress.status = describeBuild(state)) };
      const onWait = (): void => progress.notice(waitingFor(path));
      return changeFile(path, (store) => change(store, options, progress), { threads, signal, onWait, foldsJournal });
    }),
  );
}

export function stateAfter(path: string, { store, written }: FileChange): string {
  if (!written) return `${printable(path)} is unchanged.`;
  const series = countOf(store.series.length, 'series', 'series');
  return `${printable(path)} now has ${countOf(store.length, 'value')} in ${series}, ${formatBytes(store.info.bytes)}.`;
}
