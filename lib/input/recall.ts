// Joins the recipe of an earlier input with the options for a later one.
import { extname } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { isCoded, SmiError } from '../base/errors.js';
import { partOf } from '../store/index-settings.js';
import { READ_FLAGS } from './flags.js';
import { checkOptions, type ReadOptions, type Recipe } from './options.js';
import type { Earlier, TableRecipe, TimePart } from './recipe.js';
import { quote } from './report.js';
import { textsIn } from './series/sources.js';

type Key = keyof ReadOptions;

/** Each of these chooses the values, so a flag for one sets the others aside. */
const VALUE_CHOICES: readonly Key[] = ['column', 'allColumns', 'rows'];

export interface Recalled {
  options: ReadOptions;
  earlier: Earlier;
  /** A flag chooses other columns of values than before. */
  choseColumn: boolean;
  /** One for each flag that differs from what the index remembers. */
  notices: string[];
}

/** The options that have a flag, which are those that an index remembers. */
export function flagged(options: ReadOptions | Recipe): ReadOptions {
  return Object.fromEntries(READ_FLAGS.flatMap(({ key }) => (options[key] == null ? [] : [[key, options[key]]])));
}

export function endingsOf(inputs: readonly string[]): string[] {
  return [...new Set(inputs.map((path) => extname(path.replace(/\.gz(ip)?$/i, '')).toLowerCase()))].filter(Boolean);
}

export function asFlag(flag: string, value: unknown): string {
  return `${flag} ${/^[\w./+-]+$/.test(String(value)) ? String(value) : quote(String(value))}`;
}

/** As they would be typed. */
export function asFlags(options: ReadOptions): string {
  return READ_FLAGS.flatMap(({ flag, key, argument }) => {
    const value: unknown = options[key];
    if (value === undefined) return [];
    if (!argument) return value ? [flag] : [];
    return [value].flat().map((each) => asFlag(flag, each === false ? 'none' : each));
  }).join(' ');
}

/** The options that the index was read with, whether `given` or `inferred`. */
export function rememberedOptions(reading: Recipe | undefined): ReadOptions {
  return { ...flagged(partOf(reading, 'inferred')), ...flagged(partOf(reading, 'given')) };
}

/** A program may have put anything into `info.reading`. */
function isTableRecipe(table: unknown): table is TableRecipe {
  const { header, values, time } = Object(table) as Record<string, unknown>;
  if (!Array.isArray(header) || !Array.isArray(values) || !Array.isArray(time)) return false;
  const isColumn = (column: unknown): boolean => Number.isInteger(column) && (column as number) in header;
  const areNames = (names: unknown): boolean => Array.isArray(names) && textsIn(names).length === names.length;
  return (
    header.every(areNames) &&
    values.every(isColumn) &&
    time.every((part) => isColumn((Object(part) as TimePart).column))
  );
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
export function recall(reading: Recipe | undefined, given: ReadOptions, inputs: readonly string[] = []): Recalled {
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
  const earlier = {
    options: remembered,
    given: flagged(partOf(reading, 'given')),
    newestFirst: partOf(reading, 'inferred').newestFirst === true,
    isVersion1: reading?.given !== undefined && !Array.isArray(reading.tables) && reading.sources !== undefined,
    tables: Array.isArray(reading?.tables) ? reading.tables.filter(isTableRecipe) : [],
    labels: Array.isArray(reading?.labels) && reading.labels.length > 0 ? textsIn(reading.labels) : undefined,
  };
  const choseColumn = given.column !== undefined && String(given.column) !== String(partOf(reading, 'given').column);
  const settings = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  return { options: { ...settings, ...remembered }, earlier, choseColumn, notices };
}
