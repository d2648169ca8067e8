import type { IndexHandle, Task } from '../base/native/binding.js';
import { native } from '../base/native/load.js';
import { writing } from '../base/system/write-target.js';
import { runJob } from '../base/work/scheduler.js';
import { writeAtomically } from './atomic-write.js';

/** Adds shards to the file through `add`, one call at a time, and gives the catalogue. */
type Producer = (add: (shards: IndexHandle) => Promise<void>) => Promise<Uint8Array>;

/** Afterwards `path` holds the old file or the whole new one. */
export function writeIndexFile(path: string, signal: AbortSignal | undefined, produce: Producer): Promise<void> {
  const run = (task: Task<undefined>): Promise<undefined> => writing(path, runJob(task, signal));
  return writeAtomically(path, signal, async (file) => {
    const writer = native().newWriter(file);
    try {
      const catalogue = await produce((shards) => run((how) => native().writeShards(writer, shards, how)));
      await run((how) => native().finishFile(writer, catalogue, how));
    } finally {
      native().release(writer);
    }
  });
}
