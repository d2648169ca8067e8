// A checked write, as every front hands it to the writer.
import type { TypedArray } from '../base/types.js';
import { namesFitting } from '../question/series-names.js';
import type { Existing } from '../store/changes/existing-rows.js';
import { type Changed, growSettings } from '../store/changes/rebuild.js';
import { removeFrom, type Trim, trimmed } from '../store/changes/shrink.js';
import type { Store } from '../store/store.js';

export interface SeriesRows {
  name: string;
  /** A gap is NaN. */
  values: readonly (number | bigint)[] | TypedArray;
  times: Float64Array | undefined;
}

/** Has `rows` or `make`. */
export interface Write {
  /** Appends of rows can be joined with others. A name that comes again continues its series. */
  rows?: { series: readonly SeriesRows[]; existing: Existing };
  /** Gets the latest version, under the lock. */
  make?: (store: Store) => Promise<Changed>;
  /** It fails unless the index has this version. */
  version?: string | undefined;
  /** The file is written whole, with no log and no trace of a removed series. */
  rewrites?: boolean;
  /** Stops the work on it, until it is being stored. */
  signal?: AbortSignal | undefined;
}

type Common = Pick<Write, 'version' | 'signal'>;

/** In `series`, here and below, `*` stands for any text. */
export function removalOf({ series, version, signal }: Common & { series: readonly string[] }): Write {
  const make = async (store: Store): Promise<Changed> =>
    removeFrom(store, await store.run(namesFitting(store, series), { signal }), growSettings(store, { signal }));
  return { make, version, signal };
}

export function trimOf({ version, signal, ...trim }: Common & Trim): Write {
  const make = async (store: Store): Promise<Changed> => {
    const series = trim.series && (await store.run(namesFitting(store, trim.series), { signal }));
    return trimmed(store, { ...trim, series }, growSettings(store, { signal }));
  };
  return { make, version, signal };
}
