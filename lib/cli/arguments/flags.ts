import { InvalidArgumentError, Option, type Command } from 'commander';
import { READ_FLAGS } from '../../input/flags.js';

export interface OpenFlags {
  resident?: boolean;
  residentValues?: boolean;
  threads?: number;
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
export const RANKED_LENGTH_RANGE = [2, 4096] as const;
export const STEPS_RANGE = [1, 4096] as const;

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    const upTo = most === Number.MAX_SAFE_INTEGER ? ' up' : ` to ${most}`;
    throw new InvalidArgumentError(`Expected a whole number from ${least}${upTo}.`);
  };
}

export function parseScore(text: string): number {
  if (/^[+-]?(\d+\.?\d*|\.\d+)$/.test(text) && Math.abs(Number(text)) <= 1) return Number(text);
  throw new InvalidArgumentError('Expected a number from -1 to 1, such as 0.9.');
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

export function residentValuesOption(help = 'expand only the values: less memory than --resident'): Option {
  return new Option('--resident-values', help).conflicts('resident');
}

export function threadsOption(): Option {
  return new Option('--threads <N>', 'how many threads may work (default: one a core)').argParser(wholeNumber(1, 1024));
}
