import { SmiError } from '../../base/errors.js';
import { printable } from '../../output/escape.js';
import { compacted } from '../../store/changes/rebuild.js';
import type { Store } from '../../store/store.js';
import { writeStore } from '../../store/write-index.js';
import type { WriteLock } from '../../store/write-lock.js';
import type { OpenFlags } from '../arguments/flags.js';
import { withIndex } from '../sources/open-index.js';
import { tell } from '../terminal/output.js';
import { withProgress } from '../terminal/progress.js';
import { sizeOfIndex } from '../writing/change-index.js';
import { accessOf, asOnlyWriter, checkTarget, statusOf } from '../writing/target-file.js';

export async function copy(from: string, to: string, flags: OpenFlags & { force?: boolean }): Promise<void> {
  checkTarget(to, [from]);
  await withIndex(from, flags, async ({ values: source }) => {
    const write = async (lock: WriteLock, signal: AbortSignal): Promise<Store> => {
      if (!flags.force && statusOf(to)?.size)
        throw new SmiError(
          'ERR_SMI_EXISTS',
          `${printable(to)} exists, so it is kept. Name another file, or pass --force to replace it.`,
        );
      const { hasDeadValues, holdsRemoved } = source.contents;
      return withProgress('Copying', async () => {
        const store = hasDeadValues || holdsRemoved ? (await compacted(source, { signal })).store : source.share();
        await writeStore(store, lock, { signal, inputs: accessOf(from) }).finally(() => store.close());
        return store;
      });
    };
    const store = await asOnlyWriter(to, write);
    tell(`Wrote ${printable(to)}: ${sizeOfIndex(store, to)}.`);
  });
}
