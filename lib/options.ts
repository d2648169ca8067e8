import { wrongType } from './errors.js';
import { type Given, known, signalOf, wholeNumber } from './option-checks.js';
import { usableCpus } from './system/cpu-count.js';
import type { BuildOptions, Residence } from './types.js';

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

export interface OpenSettings {
  readonly resident: Residence;
  readonly threads: number;
  readonly signal: AbortSignal | undefined;
}

const MOST_THREADS = 1024;

export function defaultThreads(): number {
  return Math.min(usableCpus(), MOST_THREADS);
}

function openSettingsIn(given: Given): OpenSettings {
  const { resident = false, threads = defaultThreads() } = given;
  if (typeof resident !== 'boolean' && resident !== 'values')
    throw wrongType("true, false or 'values'", 'resident', resident);
  return {
    resident,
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

export const BUILD_OPTIONS = ['window', 'blockSize', 'shardSize', 'threads', 'signal', 'onProgress', 'resident'];

export function buildSettings(options: unknown, target: 'memory' | 'file'): BuildSettings {
  return buildSettingsIn(known(options, target === 'memory' ? BUILD_OPTIONS : BUILD_OPTIONS.slice(0, -1)));
}

export function buildSettingsIn(given: Given): BuildSettings {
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
