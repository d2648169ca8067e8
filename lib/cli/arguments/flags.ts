import { InvalidArgumentError, Option, type Command } from 'commander';
import { READ_FLAGS } from '../../input/flags.js';
import type { Ties } from '../../types.js';

export interface OpenFlags {
  resident?: boolean;
  threads?: number;
}

export interface QueryFlags {
  pattern?: string;
  patterns?: string;
  like?: string;
  length?: number;
  limit?: number;
  overlap?: boolean;
  ties?: Ties;
  count?: boolean;
  json?: boolean;
  table?: boolean;
  plot?: string;
}

/** A row of the tables in which the readers and the server list their flags. */
interface ListedFlag {
  flag: string;
  argument?: string;
  help: string;
  choices?: readonly string[];
  repeatable?: boolean;
}

// The library's limits, repeated so that `--help` and a wrong flag need no native code.
export const WINDOW_RANGE = [2, 128] as const;
export const BLOCK_SIZE_RANGE = [4, 1024] as const;
export const PATTERN_LENGTH_RANGE = [1, 65_536] as const;

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    const upTo = most === Number.MAX_SAFE_INTEGER ? ' up' : ` to ${most}`;
    throw new InvalidArgumentError(`Expected a whole number from ${least}${upTo}.`);
  };
}

/** Without this, the last of two would win and the first be dropped in silence. */
export function onlyOnce(text: string, earlier: string | undefined): string {
  if (earlier !== undefined) throw new InvalidArgumentError('Give it once, or put patterns in one file, one a line.');
  return text;
}

export function addListedFlags(command: Command, flags: readonly ListedFlag[]): void {
  for (const { flag, argument, help, choices, repeatable } of flags) {
    const option = new Option(argument ? `${flag} <${argument}>` : flag, help);
    if (choices) option.choices(choices);
    if (repeatable) option.argParser((text, earlier: string[] = []) => [...earlier, text]);
    command.addOption(option);
  }
}

export function addInputFlags(command: Command): void {
  addListedFlags(command.optionsGroup('Input:'), READ_FLAGS);
}

export function threadsOption(): Option {
  return new Option('--threads <N>', 'how many threads may work (default: one a core)').argParser(wholeNumber(1, 1024));
}

export function addQueryFlags(command: Command): void {
  const option = (flags: string, help: string, conflicts: string[] = []): Option => {
    const added = new Option(flags, help).conflicts(conflicts);
    command.addOption(added);
    return added;
  };
  command.optionsGroup('Pattern:');
  option('--pattern <VALUES>', 'the shape to find, such as "1 3 2"', ['patterns', 'like']).argParser(onlyOnce);
  option('--patterns <FILE>', 'one pattern a line; - for standard input', ['like']).argParser(onlyOnce);
  option('--like <SERIES[@TIME]>', 'the values from TIME or +OFFSET on, or the latest').argParser(onlyOnce);
  option('--length <N>', 'how many values --like takes', ['pattern', 'patterns']).argParser(
    wholeNumber(...PATTERN_LENGTH_RANGE),
  );

  command.optionsGroup('Matching:');
  option('--limit <N>', 'only the first N matches of each pattern').argParser(wholeNumber(0));
  option('--overlap', 'keep matches that overlap (the default)');
  option('--no-overlap', 'drop each match that overlaps the last one kept');
  option('--ties <RULE>', 'equal values match equal values (the default), or rise by position').choices([
    'equal',
    'position',
  ]);

  command.optionsGroup('Output:');
  option('--count', 'print only the number of matches');
  option('--json', 'print a line of JSON for each pattern');
  option('--table', 'print the table even in a pipe', ['json', 'count']);
  option('--plot <FILE.svg>', 'draw the pattern and its first matches');
}
