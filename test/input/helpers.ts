import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll } from 'vitest';
import { readSeries, type ReadOptions, type Source } from '../../lib/input/index.js';
import type { Series } from '../../lib/base/types.js';

export type Content = string | Uint8Array;

export interface Result {
  series: Series[];
  /** Of the first series. */
  values: unknown[];
  times: string[] | undefined;
  notices: string;
}

export function streamOf(content: Content, name = 'data.csv', chunkSize = Infinity): Source {
  const bytes = Buffer.from(content);
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for (let at = 0; at < bytes.length; at += chunkSize) yield bytes.subarray(at, at + chunkSize);
  }
  return { name, stream: chunks() };
}

export function valuesOf({ values }: Series): unknown[] {
  return [...values];
}

export async function readFrom(sources: Source | Source[], options: ReadOptions = {}): Promise<Result> {
  const notices: string[] = [];
  const series: Series[] = [];
  for await (const one of readSeries(sources, { ...options, onNotice: (text) => notices.push(text) })) series.push(one);
  const iso = (time: number): string => new Date(time).toISOString().replace(/(T00:00:00)?\.000Z|Z/, '');
  const times = series[0]?.times && Array.from(series[0].times, iso);
  return { series, values: series[0] ? valuesOf(series[0]) : [], times, notices: notices.join('\n') };
}

export function read(content: Content, options: ReadOptions = {}, name?: string): Promise<Result> {
  return readFrom(streamOf(content, name), options);
}

/** The code and the message of the error that `reading` ends in. */
export async function failure(reading: Promise<unknown>): Promise<string> {
  return reading.then(
    () => 'no error',
    (error: Error & { code?: string }) => `${error.code} ${error.message}`,
  );
}

/** Gives a function that writes a file into a folder that lasts for this test file. */
export function scratchFolder(): (name: string, content: Content) => string {
  const folder = mkdtempSync(join(tmpdir(), 'smi-input-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (name, content) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}

export function bytesOf(array: ArrayBufferView): Buffer {
  return Buffer.from(array.buffer, array.byteOffset, array.byteLength);
}

export function npy(type: string, shape: string, data: Uint8Array, columnsFirst = false): Buffer {
  const text = `{'descr': '${type}', 'fortran_order': ${columnsFirst ? 'True' : 'False'}, 'shape': ${shape}, }`;
  return Buffer.concat([Buffer.from(`\x93NUMPY\x01\0\x76\0${text.padEnd(117)}\n`, 'latin1'), data]);
}

/** Each series' values under its name, in order. */
export function byName({ series }: Result): [string, ...unknown[]][] {
  return series.map((one) => [one.name, ...valuesOf(one)]);
}

/** The date `day` days after the start of 2001. */
export function dayOf(day: number): string {
  return new Date(Date.UTC(2001, 0, 1 + day)).toISOString().slice(0, 10);
}

export function linesOf(count: number, line: (row: number) => string): string {
  return Array.from({ length: count }, (_, row) => `${line(row)}\n`).join('');
}
