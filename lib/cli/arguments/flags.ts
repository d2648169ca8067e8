import { InvalidArgumentError, Option, type Command } from 'commander';
import { isCoded } from '../../base/errors.js';
import { READ_FLAGS } from '../../input/flags.js';
import { type TextForm, whole } from '../../question/forms.js';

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

/** For commander, which words the error. */
export function argumentOf<Value>(form: TextForm<Value>): (text: string) => Value {
  return (text) => {
    try {
      return form.parse(text);
    } catch (error) {
      throw isCoded(error) ? new InvalidArgumentError(error.message) : error;
    }
  };
}

export function wholeNumber(least: number, most?: number): (text: string) => number {
  return argumentOf(whole(least, most));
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
