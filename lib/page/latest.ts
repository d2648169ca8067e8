/** Runs one task at a time: a new one aborts the one before, whose failure then no longer matters. */
export class Latest {
  #controller = new AbortController();
  #key: string | undefined;

  constructor(private readonly onFailure: (error: Error) => void) {}

  cancel(): void {
    this.#controller.abort();
    this.#key = undefined;
  }

  start(task: (signal: AbortSignal) => Promise<void>): void {
    this.cancel();
    this.#controller = new AbortController();
    const { signal } = this.#controller;
    task(signal).catch((error: unknown) => {
      if (signal.aborted) return;
      this.cancel();
      this.onFailure(error as Error);
    });
  }

  /** Does nothing if the task that is running, or that last succeeded, had the same inputs. */
  startFor(inputs: unknown, task: (signal: AbortSignal) => Promise<void>): void {
    const key = JSON.stringify(inputs);
    if (key === this.#key) return;
    this.start(task);
    this.#key = key;
  }
}
