import { InvalidArgumentError, Option, type Command } from 'commander';
import { isCoded } from '../../base/errors.js';
import { whole } from '../../question/forms.js';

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
export function argumentOf<Parsed>(form: { parse: (text: string) => Parsed }): (text: string) => Parsed {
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

export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

/** Commander would let the last of two values win, and drop the first in silence. */
export function refuseRepeats(command: Command): void {
  for (const option of command.options.filter(({ required, parseArg }) => required && parseArg !== repeated)) {
    let count = 0;
    command.on(`option:${option.name()}`, () => {
      const advice = option.long === '--pattern' ? ' For several, put them in a file, one a line.' : '';
      if (++count > 1) command.error(`error: ${option.long} takes one value, and is given twice.${advice}`);
    });
  }
}

export function addListedFlags(command: Command, flags: readonly ListedFlag[]): void {
  for (const { flag, argument, help, choices, repeatable } of flags) {
    const option = new Option(argument ? `${flag} <${argument}>` : flag, help);
    if (choices) option.choices(choices);
    if (repeatable) option.argParser(repeated);
    command.addOption(option);
  }
}

export function addResidentFlags(
  command: Command,
  help = 'expand the index in memory first: for many patterns',
): Command {
  const values = new Option('--resident-values', 'the same for the values alone: less memory than --resident');
  return command.option('--resident', help).addOption(values.conflicts('resident'));
}

export function threadsOption(): Option {
  return new Option('--threads <N>', 'how many threads may work (default: one a core)').argParser(wholeNumber(1, 1024));
}
