import { writeLink } from './link.js';
import type { State } from './state.js';

/** A longer pause starts a new gesture. */
const PAUSE_MS = 1500;

/** Keeps the address up to date, with one entry in the browser's history for each thing that the user did. */
export class History {
  #gesture: string | undefined;
  #recordedAt = 0;

  record(state: State, gesture?: string): void {
    const link = writeLink(state);
    if (link === location.hash) return;
    const continues = gesture && gesture === this.#gesture && performance.now() - this.#recordedAt < PAUSE_MS;
    history[continues ? 'replaceState' : 'pushState'](null, '', link);
    this.#gesture = gesture;
    this.#recordedAt = performance.now();
  }

  /** Completes the address of the entry that was arrived at. */
  amend(state: State): void {
    history.replaceState(null, '', writeLink(state));
    this.#gesture = undefined;
  }
}
