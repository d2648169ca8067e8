import { aborted } from '../errors.js';

// Node warns when a signal has more than ten listeners, and many queries may share one.
const watchers = new WeakMap<AbortSignal, Set<() => void>>();

function notify(this: AbortSignal): void {
  for (const watcher of watchers.get(this) ?? []) watcher();
}

const nothing = (): void => undefined;

/** Calls back, with the error to give, if the signal is or becomes aborted. Returns the way to stop watching. */
export function watchAbort(signal: AbortSignal | undefined, onAbort: (error: Error) => void): () => void {
  if (signal === undefined) return nothing;
  const watcher = (): void => onAbort(aborted(signal));
  if (signal.aborted) {
    watcher();
    return nothing;
  }
  const set = watchers.get(signal) ?? new Set();
  if (set.size === 0) signal.addEventListener('abort', notify);
  watchers.set(signal, set.add(watcher));
  return () => {
    if (set.delete(watcher) && set.size === 0) signal.removeEventListener('abort', notify);
  };
}

/** Rejects as soon as the signal aborts, whatever the promise goes on to do. */
export function orAbort<Result>(promise: Promise<Result>, signal: AbortSignal | undefined): Promise<Result> {
  if (signal === undefined) return promise;
  return new Promise((resolve, reject) => {
    void promise.then(resolve, reject).finally(watchAbort(signal, reject));
  });
}
