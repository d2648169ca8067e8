import { availableParallelism } from 'node:os';

import { outOfRange, wrongType } from './errors.js';
import type { BuildOptions, Ties } from './types.js';

type Given = Readonly<Record<string, unknown>>;

/** A misspelled option would otherwise be ignored in silence. */
function known(options: unknown, names: readonly string[]): Given {
  if (options === undefined) return {};
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw wrongType('an object', 'the options', options);
  for (const name in options) {
    if (!names.includes(name)) throw wrongType(`one of ${names.join(', ')}`, "an option's name", name);
  }
  return options as Given;
}

export function wholeNumber(value: unknown, subject: string, least: number, most: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most) return value;
  const expected = `a whole number ${most === Infinity ? `of ${least} or more` : `from ${least} to ${most}`}`;
  throw (typeof value === 'number' ? outOfRange : wrongType)(expected, subject, value);
}

function flag(value: unknown, subject: string): boolean {
  if (typeof value !== 'boolean') throw wrongType('true or false', subject, value);
  return value;
}

function signalOf({ signal }: Given): AbortSignal | undefined {
  if (signal === undefined) return undefined;
  if (typeof signal !== 'object' || signal === null || !('aborted' in signal) || !('addEventListener' in signal)) {
    throw wrongType('an AbortSignal', 'signal', signal);
  }
  return signal as AbortSignal;
}

export function checkWindow(window: unknown): number {
  return wholeNumber(window, 'window', 2, 128);
}

export function checkPath(path: unknown, expected = 'a path'): string {
  if (typeof path !== 'string' || path === '' || path.includes('\0')) throw wrongType(expected, 'the file', path);
  return path;
}

export function abortSettings(options: unknown): AbortSignal | undefined {
  return signalOf(known(options, ['signal']));
}

export interface SearchSettings {
  readonly limit: number;
  readonly overlap: boolean;
  readonly ties: Ties;
  readonly signal: AbortSignal | undefined;
}

const SEARCH_OPTIONS = ['limit', 'overlap', 'ties', 'signal'];
const SEARCH_DEFAULTS: SearchSettings = { limit: Infinity, overlap: true, ties: 'equal', signal: undefined };

export function searchSettings(options: unknown): SearchSettings {
  if (options === undefined) return SEARCH_DEFAULTS;
  const given = known(options, SEARCH_OPTIONS);
  const { limit = Infinity, overlap = true, ties = 'equal' } = given;
  if (ties !== 'equal' && ties !== 'position')
    throw (typeof ties === 'string' ? outOfRange : wrongType)("'equal' or 'position'", 'ties', ties);
  return {
    limit: limit === Infinity ? limit : wholeNumber(limit, 'limit', 0, Infinity),
    overlap: flag(overlap, 'overlap'),
    ties,
    signal: signalOf(given),
  };
}

export interface OpenSettings {
  readonly resident: boolean;
  readonly threads: number;
  readonly signal: AbortSignal | undefined;
}

const MOST_THREADS = 1024;

function openSettingsIn(given: Given): OpenSettings {
  const { resident = false, threads = Math.min(availableParallelism(), MOST_THREADS) } = given;
  return {
    resident: flag(resident, 'resident'),
    threads: wholeNumber(threads, 'threads', 1, MOST_THREADS),
    signal: signalOf(given),
  };
}

export function openSettings(options: unknown): OpenSettings {
  return openSettingsIn(known(options, ['resident', 'threads', 'signal']));
}

export interface BuildSettings extends OpenSettings {
  readonly window: number;
  readonly blockSize: number;
  readonly shardSize: number;
  readonly onProgress: BuildOptions['onProgress'];
}

export function buildSettings(options: unknown, target: 'memory' | 'file'): BuildSettings {
  const names = ['window', 'blockSize', 'shardSize', 'threads', 'signal', 'onProgress'];
  const given = known(options, target === 'memory' ? [...names, 'resident'] : names);
  const { window = 6, blockSize = 32, shardSize = 2 ** 26, onProgress } = given;
  if (onProgress !== undefined && typeof onProgress !== 'function')
    throw wrongType('a function', 'onProgress', onProgress);
  return {
    ...openSettingsIn(given),
    window: checkWindow(window),
    blockSize: wholeNumber(blockSize, 'blockSize', 4, 1024),
    shardSize: wholeNumber(shardSize, 'shardSize', 2 ** 16, 2 ** 27),
    onProgress: onProgress as BuildOptions['onProgress'],
  };
}
