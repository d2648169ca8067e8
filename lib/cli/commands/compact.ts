import type { OpenFlags } from '../arguments/flags.js';
import { tell } from '../terminal/output.js';
import { countOf, formatBytes } from '../../output/format-numbers.js';
import { changeIndex, stateAfter } from '../writing/change-index.js';

export interface CompactFlags extends OpenFlags {
  window?: number;
  blockSize?: number;
  shardSize?: number;
}

export async function compact(path: string, flags: CompactFlags): Promise<void> {
  const { window, blockSize, shardSize } = flags;
  // The index may be compact only with its journal, while the file still holds what that removes.
  const changed = await changeIndex(path, { ...flags, foldsJournal: true }, (index, options) =>
    index.compact({ ...options, window, blockSize, shardSize }),
  );
  const { segments, bytes } = changed.before;
  const done = changed.written
    ? `Compacted ${countOf(segments, 'segment')} of ${formatBytes(bytes)}`
    : 'Nothing to compact';
  tell(`${done}. ${stateAfter(path, changed)}`);
}
