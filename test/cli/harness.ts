import { execFileSync, spawn, spawnSync, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, expect } from 'vitest';

import { receive, send } from './pipe-messages.cjs';

export const MAIN = resolve(__dirname, '../../dist/cli/main.js');

export interface Run {
  status: number | null;
  stdout: string;
  stderr: string;
  bytes: Buffer;
}

/** Both ends of a pipe that blocks. Node's own pipes to a child can only be read asynchronously. */
function blockingPipe(): { reader: number; writer: number } {
  const folder = mkdtempSync(join(tmpdir(), 'smi-pipe-'));
  const path = join(folder, 'pipe');
  execFileSync('mkfifo', [path]);
  // Opening one end waits for the other, unless both are open already.
  const both = openSync(path, 'r+');
  const ends = { reader: openSync(path, 'r'), writer: openSync(path, 'w') };
  closeSync(both);
  rmSync(folder, { recursive: true });
  return ends;
}

/** What a child process inherits, and a command in the host would miss a change of. */
const inheritance = (): string => JSON.stringify([process.env, process.umask(), process.geteuid?.()]);

/** A child process that runs many commands: see command-host.cjs. */
class CommandHost {
  readonly inherited = inheritance();
  private readonly requests = blockingPipe();
  private readonly outcomes = blockingPipe();

  constructor() {
    const theirs = [this.requests.reader, this.outcomes.writer];
    spawn(process.execPath, [join(__dirname, 'command-host.cjs')], {
      stdio: ['ignore', 'ignore', 'inherit', ...theirs],
    }).unref();
    theirs.forEach((end) => closeSync(end));
  }

  /** Gives `undefined` if the process died. */
  run(cwd: string, args: string[]): { status: number; stdout: Buffer; stderr: Buffer } | undefined {
    send(this.requests.writer, { cwd, args });
    return receive(this.outcomes.reader);
  }

  close(): void {
    closeSync(this.requests.writer);
    closeSync(this.outcomes.reader);
  }
}

/** Whether a command may use the standard streams as files, or handles signals of its own. */
const needsOwnProcess = (args: string[]): boolean =>
  ['serve', 'watch'].includes(args[0]) || args.some((word) => /(^|=)(-$|\/dev\/|\/proc\/)/.test(word));

/**
 * A temporary folder to run `smi` in, removed after the file's tests. Commands that read no standard input share one
 * child process. To test signals, pipes or what a process leaves behind, use `start`, or spawn `MAIN`.
 */
export class Workspace {
  readonly folder = mkdtempSync(join(tmpdir(), 'smi-cli-'));
  private host: CommandHost | undefined;

  constructor() {
    afterAll(() => {
      this.closeHost();
      rmSync(this.folder, { recursive: true, force: true });
    });
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  write(name: string, content: string | NodeJS.ArrayBufferView): string {
    writeFileSync(this.path(name), content);
    return this.path(name);
  }

  /** `line` is split at spaces. Arguments that hold one come after it. */
  run(line: string, ...more: string[]): Run {
    return this.pipe('', line, ...more);
  }

  pipe(input: string, line: string, ...more: string[]): Run {
    const args = [...line.split(' '), ...more];
    const { status, stdout, stderr } =
      input !== '' || needsOwnProcess(args)
        ? spawnSync(process.execPath, [MAIN, ...args], { cwd: this.folder, input, maxBuffer: 2 ** 28 })
        : this.runInHost(args);
    return { status, stdout: String(stdout), stderr: String(stderr), bytes: stdout };
  }

  start(line: string): ChildProcessWithoutNullStreams {
    return spawn(process.execPath, [MAIN, ...line.split(' ')], { cwd: this.folder });
  }

  private runInHost(args: string[]): { status: number; stdout: Buffer; stderr: Buffer } {
    if (this.host?.inherited !== inheritance()) this.closeHost();
    this.host ??= new CommandHost();
    const outcome = this.host.run(this.folder, args);
    if (outcome) return outcome;
    this.closeHost();
    throw new Error(`The process died in: smi ${args.join(' ')}`);
  }

  private closeHost(): void {
    this.host?.close();
    this.host = undefined;
  }
}

export function expectFailure({ status, stdout, stderr }: Run, expected: number, message: RegExp): void {
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect({ status, stdout }).toEqual({ status: expected, stdout: '' });
}

export async function collect<Item>(items: Iterable<Item> | AsyncIterable<Item>): Promise<Item[]> {
  const all: Item[] = [];
  for await (const item of items) all.push(item);
  return all;
}

export async function flatten(chunks: Iterable<Float64Array> | AsyncIterable<Float64Array>): Promise<number[]> {
  return (await collect(chunks)).flatMap((chunk) => Array.from(chunk));
}

/** What `--json` prints for a data file, which has no version, from what it prints for an index. */
export const withoutVersion = (json: string): string => json.replace(/,"version":"\w+"/g, '');
