/** Runs one task at a time: a new one aborts the one before, whose failure then no longer matters. */
export class Latest {
  #controller = new AbortController();

  constructor(private readonly onFailure: (error: Error) => void) {}

  cancel(): void {
    this.#controller.abort();
  }

  start(task: (signal: AbortSignal) => Promise<void>): void {
    this.cancel();
    this.#controller = new AbortController();
    this.join(task);
  }

  /** Adds work that is aborted along with the current task. */
  join(task: (signal: AbortSignal) => Promise<void>): void {
    const { signal } = this.#controller;
    task(signal).catch((error: unknown) => {
      if (!signal.aborted) this.onFailure(error as Error);
    });
  }
}
