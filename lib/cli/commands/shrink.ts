// `smi remove`, `smi trim` and `smi compact`.
import type { BuildOptions } from '../../base/types.js';
import type { Context } from '../../base/work/meter.js';
import type { FileChange } from '../../live/change-file.js';
import { countOf, formatBytes } from '../../output/format-numbers.js';
import { someNames } from '../../output/some-names.js';
import { TIME } from '../../question/forms.js';
import { inZone, NO_LIMITS } from '../../question/limits.js';
import { namesFitting } from '../../question/series-names.js';
import { compacted } from '../../store/changes/rebuild.js';
import { removeFrom, trimmed } from '../../store/changes/shrink.js';
import type { Store } from '../../store/store.js';
import type { OpenFlags } from '../arguments/flags.js';
import { withSeriesHints } from '../sources/series-hints.js';
import { UsageError } from '../terminal/failure.js';
import { tell } from '../terminal/output.js';
import { changeIndex, stateAfter } from '../writing/change-index.js';

function namesIn(store: Store, texts: readonly string[], context: Context): Promise<string[]> {
  return withSeriesHints(store, store.run(namesFitting(store, texts), context));
}

function tellDone(done: string, path: string, change: FileChange): void {
  tell(`${done}. ${stateAfter(path, change)}`);
  if (change.written && change.store.contents.hasDeadValues)
    tell('Removed values stay in the file until "smi compact".');
}

const valuesLost = ({ before, store }: FileChange): string => countOf(before.length - store.length, 'value');

export async function remove(path: string, names: string[], flags: OpenFlags): Promise<void> {
  let removed: string[] = [];
  const change = await changeIndex(path, flags, async (store, options) =>
    removeFrom(store, (removed = await namesIn(store, names, options)), options),
  );
  tellDone(`Removed ${someNames(removed)}: ${valuesLost(change)}`, path, change);
}

export async function trim(
  path: string,
  flags: OpenFlags & { before?: number | string; keep?: number; series?: string[] },
): Promise<void> {
  const { before, keep, series } = flags;
  if (before === undefined && keep === undefined) throw new UsageError('Pass --before TIME or --keep N.');
  const change = await changeIndex(path, flags, async (store, options) =>
    trimmed(store, {
      ...options,
      before: before === undefined ? before : TIME.check(before, '--before', inZone(NO_LIMITS, store.zone)),
      keep,
      series: series && (await namesIn(store, series, options)),
    }),
  );
  const emptied = change.before.series.length - change.store.series.length;
  const gone = emptied > 0 ? `, and removed ${countOf(emptied, 'series', 'series')} with none left` : '';
  tellDone(change.written ? `Trimmed ${valuesLost(change)}${gone}` : 'Nothing to trim', path, change);
}

export async function compact(path: string, flags: OpenFlags & BuildOptions): Promise<void> {
  const { window, blockSize, shardSize, threads } = flags;
  // The index may be compact only with its journal, while the file still holds what that removes.
  const change = await changeIndex(path, { threads, foldsJournal: true }, (store, options) =>
    compacted(store, { ...options, window, blockSize, shardSize }),
  );
  const { segments, bytes } = change.before.info;
  tellDone(
    change.written ? `Compacted ${countOf(segments, 'segment')} of ${formatBytes(bytes)}` : 'Nothing to compact',
    path,
    change,
  );
}
