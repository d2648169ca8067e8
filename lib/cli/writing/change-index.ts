import type { BuildOptions, IndexInfo, OrderIndex } from '../../index.js';
import type { OpenFlags } from '../arguments/flags.js';
import { withIndex } from '../sources/open-index.js';
import { describeBuild, withProgress, type Progress } from '../terminal/progress.js';
import { printable } from '../../output/escape.js';
import { countOf, formatBytes } from '../../output/format-numbers.js';
import { asOnlyWriter, checkTarget } from './target-file.js';

export interface Changed {
  before: IndexInfo;
  after: IndexInfo;
  /** False if the change came to nothing, and the file was left alone. */
  written: boolean;
}

/** Replaces an index file by what `change` makes of it. The lock covers the reading too, so no writer's values are lost. */
export function changeIndex(
  path: string,
  { threads }: OpenFlags,
  change: (index: OrderIndex, options: BuildOptions, progress: Progress) => Promise<OrderIndex>,
): Promise<Changed> {
  checkTarget(path, []);
  return asOnlyWriter(path, (signal) =>
    withIndex(path, { threads }, (index) =>
      withProgress('Reading', async (progress) => {
        const options: BuildOptions = { signal, onProgress: (state) => (progress.status = describeBuild(state)) };
        const changed = await change(index, options, progress);
        try {
          const written = changed.version !== index.version;
          if (written) await changed.save(path, { signal });
          return { before: index.info, after: changed.info, written };
        } finally {
          changed.close();
        }
      }),
    ),
  );
}

export function stateAfter(path: string, { after: { length, series, bytes }, written }: Changed): string {
  if (!written) return `${printable(path)} is unchanged.`;
  return `${printable(path)} now has ${countOf(length, 'value')} in ${countOf(series.length, 'series', 'series')}, ${formatBytes(bytes)}.`;
}

const MOST_NAMED = 3;

export function someNames(names: readonly string[]): string {
  const shown = names.slice(0, MOST_NAMED).map((name) => printable(JSON.stringify(name)));
  return shown.join(', ') + (names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '');
}
