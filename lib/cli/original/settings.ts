import { MAX_PATTERN_LENGTH } from '../../base/sizes.js';
import type { Ties } from '../../base/types.js';
import { BLOCK_SIZE_RANGE, wholeNumber, WINDOW_RANGE } from '../arguments/flags.js';
import { UsageError } from '../terminal/failure.js';
import { tell } from '../terminal/output.js';

export const DEFAULT_PATTERN_COUNT = 100;
export const DEFAULT_PATTERN_LENGTH = 20;
const LARGEST_ORIGINAL_WINDOW = 255;
const ENCODINGS = ['lsk', 'lsd', 'dlt'];
const VARIABLES = ['BASE', 'BSIZE', 'WSIZE', 'ENC', 'PATTERNS', 'NPAT', 'PLEN', 'SEED'];

export interface Target {
  job: 'index' | 'checkIndex' | 'checkSearch' | 'timeSearch';
  ties: Ties;
}

export const TARGETS: Readonly<Record<string, Target>> = {
  index_strict: { job: 'index', ties: 'equal' },
  index_scheck: { job: 'checkIndex', ties: 'equal' },
  search_scheck: { job: 'checkSearch', ties: 'equal' },
  search_stime: { job: 'timeSearch', ties: 'equal' },
  index: { job: 'index', ties: 'position' },
  index_check: { job: 'checkIndex', ties: 'position' },
  search_check: { job: 'checkSearch', ties: 'position' },
  search_time: { job: 'timeSearch', ties: 'position' },
};

export interface Settings {
  targets: Target[];
  base: string;
  window?: number;
  blockSize?: number;
  patternFile?: string;
  patternCount: number;
  patternLength: number;
  seed: number;
}

function targetNamed(name: string): Target {
  if (Object.hasOwn(TARGETS, name)) return TARGETS[name];
  throw new UsageError(`No target is named "${name}". The targets are ${Object.keys(TARGETS).join(', ')}.`);
}

/** Reads the words of a `make` command line: targets and NAME=VALUE, in any order. */
export function parseSettings(words: readonly string[]): Settings {
  const variables = new Map<string, string>();
  const targets: Target[] = [];
  for (const word of words) {
    const [, name, value] = /^(\w+)=(.*)$/s.exec(word) ?? [];
    if (name === undefined) targets.push(targetNamed(word));
    else if (VARIABLES.includes(name)) variables.set(name, value);
    else tell(`${name} is ignored. The variables are ${VARIABLES.join(', ')}.`);
  }
  const number = (name: string, least: number, most?: number): number | undefined => {
    const text = variables.get(name);
    try {
      return text === undefined ? undefined : wholeNumber(least, most)(text);
    } catch (error) {
      throw new UsageError(`${name}=${text}: ${(error as Error).message}`);
    }
  };

  const base = variables.get('BASE');
  if (targets.length === 0) throw new UsageError('Name a target, such as index_strict.');
  if (!base || base === '-') throw new UsageError('Name the input file with BASE=FILE.');

  const encoding = variables.get('ENC') ?? 'lsk';
  if (!ENCODINGS.includes(encoding)) throw new UsageError(`ENC=${encoding}: Expected one of ${ENCODINGS.join(', ')}.`);
  if (encoding !== 'lsk') tell(`ENC=${encoding}: lsk is used instead. The results are the same.`);

  const [leastWindow, mostWindow] = WINDOW_RANGE;
  const window = number('WSIZE', leastWindow, LARGEST_ORIGINAL_WINDOW);
  if (window && window > mostWindow) tell(`WSIZE=${window}: ${mostWindow} is used instead. The results are the same.`);

  return {
    targets,
    base,
    window: window && Math.min(window, mostWindow),
    blockSize: number('BSIZE', ...BLOCK_SIZE_RANGE),
    patternFile: variables.get('PATTERNS'),
    patternCount: number('NPAT', 1) ?? DEFAULT_PATTERN_COUNT,
    patternLength: number('PLEN', 1, MAX_PATTERN_LENGTH) ?? DEFAULT_PATTERN_LENGTH,
    seed: number('SEED', 0) ?? 0,
  };
}
