import { fileError } from '../../base/system/file-error.js';
import { printable } from '../../output/escape.js';

const BUFFER_LENGTH = 1 << 16;

/** The reader has gone, as `head` does. It ends the command, but is no failure. */
export class OutputClosed extends Error {}

/** Standard output. Callers await each write, so a slow reader slows the command and memory stays flat. */
export class Output {
  private pending = '';

  async write(text: string): Promise<void> {
    this.pending += text;
    if (this.pending.length >= BUFFER_LENGTH || process.stdout.isTTY) await this.flush();
  }

  async flush(): Promise<void> {
    const text = this.pending;
    this.pending = '';
    if (text) await print(text);
  }
}

/** Writes to standard output at once. */
export function print(data: string | Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(data, (error?: NodeJS.ErrnoException | null) => {
      if (!error) resolve();
      else if (error.code === 'EPIPE' || error.code === 'ECONNRESET') reject(new OutputClosed());
      else reject(fileError('write', 'standard output', error));
    });
  });
}

/** Writes a message to standard error. Later lines are indented, so a name with a line break cannot pose as a message. */
export function tell(message: string): void {
  process.stderr.write(`${message.split('\n').map(printable).join('\n  ')}\n`);
}
