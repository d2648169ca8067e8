import { isUint8Array } from 'node:util/types';
import { close } from '../base/system/fs.js';
import { runSteps } from '../base/work/steps.js';
import { replayJournal } from './changes/replay-journal.js';
import { replayed } from './changes/replay.js';
import { type IndexFile, openIndexFile, readLogBytes } from './index-file.js';
import { hasLog, HEADER_BYTES, type LogPlace, type LogRecord, logStartIn, parseLog } from './log.js';
import { loadIndex, whileReading } from './read-index.js';
import { checkPath, type OpenSettings } from './settings.js';
import { Store } from './store.js';

/** An index file as it was last written whole, and what has been added to it since. */
export interface Opening {
  store: Store;
  records: readonly LogRecord[];
  /** Absent in an earlier format, whose journal `store` has already. */
  log?: { place: LogPlace; bytes: Buffer };
}

type Source = Pick<IndexFile, 'header' | 'journal' | 'bytes'> & { descriptor?: number };

export async function readOpening(
  source: Source,
  name: string,
  settings: OpenSettings,
  earlier?: Store,
): Promise<Opening> {
  const { header, journal, bytes: whole, descriptor } = source;
  const { signal } = settings;
  // The caller may change a buffer as soon as the call has returned.
  const copied = hasLog(header) && whole ? Buffer.from(whole.subarray(logStartIn(header))) : undefined;
  const stored = await whileReading(name, loadIndex(whole ?? descriptor!, name, settings), signal);
  const store = await Store.of(stored, settings, earlier);
  const readLog = async (): Promise<Opening> => {
    const end = logStartIn(header);
    const bytes = copied ?? (await readLogBytes(descriptor!, end));
    const { records, place } = await runSteps(parseLog(header, bytes, { end, version: store.version }), { signal });
    return { store, records, log: { place, bytes } };
  };
  let opening: Opening | undefined;
  try {
    if (hasLog(header)) opening = await whileReading(name, readLog(), signal);
    else
      opening = {
        store: journal?.base === store.version ? await replayJournal(store, journal, signal) : store,
        records: [],
      };
    return opening;
  } finally {
    if (opening?.store !== store) store.close();
  }
}

async function readFromPath(path: string, settings: OpenSettings): Promise<Opening> {
  const file = await whileReading(path, openIndexFile(path, settings.signal), settings.signal);
  return readOpening(file, path, settings).finally(() => close(file.descriptor));
}

function readFromBytes({ buffer, byteOffset, byteLength }: Uint8Array, settings: OpenSettings): Promise<Opening> {
  const bytes = byteLength > 0 ? Buffer.from(buffer, byteOffset, byteLength) : Buffer.alloc(0);
  return readOpening({ header: Buffer.from(bytes.subarray(0, HEADER_BYTES)), bytes }, 'The buffer', settings);
}

/** Reads an index from a file or its bytes, with every change that those hold. */
export async function openStore(source: unknown, settings: OpenSettings): Promise<Store> {
  const { store, records } = await (isUint8Array(source)
    ? readFromBytes(source, settings)
    : readFromPath(checkPath(source, 'a path or a Uint8Array'), settings));
  return replayed(store, records, settings.signal);
}
