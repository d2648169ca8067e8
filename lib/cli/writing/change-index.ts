import type { BuildOptions, OrderIndex } from '../../index.js';
import { printable } from '../../output/escape.js';
import { countOf, formatBytes } from '../../output/format-numbers.js';
import { type Changed, changeFile, type ChangeOptions } from '../../live/change-file.js';
import type { OpenFlags } from '../arguments/flags.js';
import { refuseOriginalIndex } from '../original/old-index.js';
import { interruptible } from '../terminal/interrupt.js';
import { tell } from '../terminal/output.js';
import { describeBuild, type Progress, withProgress } from '../terminal/progress.js';
import { checkTarget, waitingFor } from './target-file.js';

/** `changeFile`, with a progress line and Ctrl-C. */
export function changeIndex(
  path: string,
  { threads, foldsJournal }: OpenFlags & Pick<ChangeOptions, 'foldsJournal'>,
  change: (index: OrderIndex, options: BuildOptions, progress: Progress) => Promise<OrderIndex>,
): Promise<Changed> {
  checkTarget(path, []);
  refuseOriginalIndex(path);
  return interruptible((signal) =>
    withProgress('Reading', (progress) => {
      const options: BuildOptions = { signal, onProgress: (state) => (progress.status = describeBuild(state)) };
      const onWait = (): void => progress.notice(waitingFor(path));
      return changeFile(path, (index) => change(index, options, progress), { threads, signal, onWait, foldsJournal });
    }),
  );
}

export function tellOfDeadValues({ written, hasDeadValues }: Changed): void {
  if (written && hasDeadValues) tell('Removed values stay in the file until "smi compact".');
}

export function stateAfter(path: string, { after: { length, bytes }, seriesCounts, written }: Changed): string {
  if (!written) return `${printable(path)} is unchanged.`;
  return `${printable(path)} now has ${countOf(length, 'value')} in ${countOf(seriesCounts.after, 'series', 'series')}, ${formatBytes(bytes)}.`;
}
