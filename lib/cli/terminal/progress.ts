import type { BuildProgress } from '../../base/types.js';
import { formatCount } from '../../output/format-numbers.js';
import { tell } from './output.js';

const QUIET_MS = 400;
const FRAME_MS = 120;
const SPINNER = '|/-\\';
const ERASE_LINE = '\r\x1b[K';

/** One line on standard error, on a terminal only, and only once the work has proved slow. */
export class Progress {
  private readonly started = Date.now();
  private readonly timer?: NodeJS.Timeout;
  private frame = 0;
  private shown = false;

  constructor(public status: string) {
    if (process.stderr.isTTY && process.env.TERM !== 'dumb') {
      this.timer = setInterval(() => this.draw(), FRAME_MS).unref();
    }
  }

  /** Prints a message without tearing the line. */
  readonly notice = (message: string): void => {
    this.erase();
    tell(message);
  };

  /** Until it is given a status again. */
  hide(): void {
    this.status = '';
    this.erase();
  }

  stop(): void {
    clearInterval(this.timer);
    this.erase();
  }

  private draw(): void {
    const elapsed = Date.now() - this.started;
    if (elapsed < QUIET_MS || !this.status) return;
    const line = `${SPINNER[this.frame++ % SPINNER.length]} ${this.status} (${Math.floor(elapsed / 1000)} s)`;
    process.stderr.write(ERASE_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
    this.shown = true;
  }

  private erase(): void {
    if (this.shown) process.stderr.write(ERASE_LINE);
    this.shown = false;
  }
}

export async function withProgress<Result>(
  status: string,
  work: (progress: Progress) => Promise<Result>,
): Promise<Result> {
  const progress = new Progress(status);
  try {
    return await work(progress);
  } finally {
    progress.stop();
  }
}

const STAGES: Readonly<Record<BuildProgress['stage'], string>> = {
  read: 'Reading',
  encode: 'Encoding',
  sort: 'Sorting',
  assemble: 'Assembling',
  done: 'Saving',
};

export function describeBuild({ stage, read, indexed, total }: BuildProgress): string {
  const share = total ? `${Math.floor((100 * indexed) / total)}%` : formatCount(indexed);
  return `${STAGES[stage]}: ${formatCount(read)} values read${indexed > 0 ? `, ${share} indexed` : ''}`;
}
