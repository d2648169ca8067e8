import { spawn, spawnSync, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, expect } from 'vitest';

export const MAIN = resolve(__dirname, '../../dist/cli/main.js');

export interface Run {
  status: number | null;
  stdout: string;
  stderr: string;
  bytes: Buffer;
}

/** A temporary folder to run `smi` in, removed after the file's tests. */
export class Workspace {
  readonly folder = mkdtempSync(join(tmpdir(), 'smi-cli-'));

  constructor() {
    afterAll(() => rmSync(this.folder, { recursive: true, force: true }));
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
    const args = [MAIN, ...line.split(' '), ...more];
    const { status, stdout, stderr } = spawnSync(process.execPath, args, {
      cwd: this.folder,
      input,
      maxBuffer: 2 ** 28,
    });
    return { status, stdout: String(stdout), stderr: String(stderr), bytes: stdout };
  }

  start(line: string): ChildProcessWithoutNullStreams {
    return spawn(process.execPath, [MAIN, ...line.split(' ')], { cwd: this.folder });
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
