// What an index file remembers of how it was read, and how that joins the flags of a later command.
import { extname } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { isCoded, SmiError } from '../../base/errors.js';
import type { Reading } from '../../base/types.js';
import { READ_FLAGS } from '../flags.js';
import { checkOptions, type ReadOptions } from '../options.js';
import { quote } from '../report.js';
import { partOf } from '../../store/index-settings.js';

type Key = keyof ReadOptions;

/** Each of these chooses the values, so a flag for one sets the others aside. */
const VALUE_CHOICES: readonly Key[] = ['column', 'allColumns', 'rows'];

export interface Recalled {
  options: ReadOptions;
  /** Those of `options` that come from the index. */
  remembered: ReadOptions;
  /** One for each flag that differs from what the index remembers. */
  notices: string[];
}

/** The options that have a flag, which are those that an index remembers. */
export function flagged(options: ReadOptions | Reading): ReadOptions {
  return Object.fromEntries(READ_FLAGS.flatMap(({ key }) => (options[key] == null ? [] : [[key, options[key]]])));
}

export function endingsOf(inputs: readonly string[]): string[] {
  return [...new Set(inputs.map((path) => extname(path.replace(/\.gz(ip)?$/i, '')).toLowerCase()))].filter(Boolean);
}

/** As they would be typed. */
export function asFlags(options: ReadOptions): string {
  const spell = (value: unknown): string => (/^[\w./+-]+$/.test(String(value)) ? String(value) : quote(String(value)));
  return READ_FLAGS.flatMap(({ flag, key, argument }) => {
    const value: unknown = options[key];
    if (value === undefined) return [];
    if (!argument) return value ? [flag] : [];
    return [value].flat().map((each) => `${flag} ${each === false ? 'none' : spell(each)}`);
  }).join(' ');
}

/** The options that the index was read with, whether `given` or `inferred`. */
export function rememberedOptions(reading: Reading | undefined): ReadOptions {
  return { ...flagged(partOf(reading, 'inferred')), ...flagged(partOf(reading, 'given')) };
}

function checkRemembered(options: ReadOptions): void {
  try {
    checkOptions(options);
  } catch (error) {
    if (!isCoded(error)) throw error;
    throw new SmiError('ERR_SMI_INPUT_FORMAT', `The index remembers a way of reading that is wrong: ${error.message}`);
  }
}

/** Starts from how the index was read, and lets `given` override that. `inputs` are the paths about to be read. */
export function recallReading(
  reading: Reading | undefined,
  given: ReadOptions,
  inputs: readonly string[] = [],
): Recalled {
  const before = rememberedOptions(reading);
  // The index's own marks hold for every write, so the flag only adds to them.
  if (given.missing && before.missing)
    given = { ...given, missing: [...new Set([...before.missing, ...given.missing])] };
  const dropped = new Set<Key>();
  const notices: string[] = [];
  for (const [key, value] of Object.entries(flagged(given)) as [Key, unknown][]) {
    const rivals = VALUE_CHOICES.includes(key) ? [...VALUE_CHOICES] : [key];
    if (key === 'rows') rivals.push('time');
    if (key === 'time' && value !== false) rivals.push('rows');
    if (key === 'time' && value === false) rivals.push('sort');
    if (key === 'merge' || key === 'nameByFile') rivals.push('merge', 'nameByFile');
    for (const rival of rivals) dropped.add(rival);
    if (!reading?.given || isDeepStrictEqual([before[key]].flat(), [value].flat())) continue;
    const old = key !== 'missing' && asFlags(Object.fromEntries(rivals.map((rival) => [rival, before[rival]])));
    const flag = asFlags({ [key]: key === 'missing' ? (value as string[]).slice(before.missing?.length) : value });
    notices.push(
      old
        ? `${flag} overrides ${old}, which the index was read with, for this run.`
        : `The index was read without ${flag}, which holds for this run only.`,
    );
  }
  // The format of raw numbers would make nonsense of a file whose ending names another.
  const endings = [reading?.endings].flat();
  if (endingsOf(inputs).some((ending) => !endings.includes(ending))) dropped.add('format');
  const remembered: ReadOptions = Object.fromEntries(
    Object.entries(before).filter(([key]) => !dropped.has(key as Key)),
  );
  checkRemembered(remembered);
  return { options: { ...given, ...remembered }, remembered, notices };
}
