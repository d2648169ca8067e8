import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { READ_FLAGS } from '../input/flags.js';
import { printable } from '../output/escape.js';
import { addListedFlags, refuseRepeats } from './arguments/flags.js';
import type { Definition } from './definitions/definition.js';
import { ORIGINAL_COMMANDS } from './definitions/original.js';
import { READING_COMMANDS } from './definitions/reading.js';
import { SEARCHING_COMMANDS } from './definitions/searching.js';
import { WRITING_COMMANDS } from './definitions/writing.js';

function rewordError(text: string): string {
  return text.replace(/^error:/, 'smi:').replace(/[^\n]+/g, printable);
}

function packageVersion(): string {
  const manifest = readFileSync(join(__dirname, '..', '..', 'package.json'), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}

function addExamples(command: Command, examples: readonly string[]): void {
  command.addHelpText('after', ['\nExamples:', ...examples].join('\n  '));
}

function addCommands(program: Command, definitions: Record<string, Definition>): void {
  for (const [name, definition] of Object.entries(definitions)) {
    const { description, usage, readsData, notes, examples } = definition;
    const command = program.command(name).description(description);
    if (usage) command.usage(usage);
    for (const [argument, help] of Object.entries(definition.arguments)) command.argument(argument, help);
    definition.flags?.(command);
    if (readsData) addListedFlags(command.optionsGroup('Input:'), READ_FLAGS);
    refuseRepeats(command);
    if (notes) command.addHelpText('after', notes);
    addExamples(command, examples);
    command.action(async (...given) => (await definition.load())(...(given as never[])));
  }
}

/** Every command and flag of `smi`. Parsing throws and never exits. */
export function createProgram(): Command {
  const program = new Command('smi')
    .description('Find a shape in numeric series: values that rise and fall in the same order as a pattern.')
    .version(packageVersion())
    .enablePositionalOptions()
    .exitOverride()
    .configureHelp({ subcommandTerm: (command) => `${command.name()} ${command.usage().replace('[options] ', '')}` })
    .showHelpAfterError('Add --help for the flags and examples.')
    .configureOutput({
      outputError: (text, write) => write(rewordError(text)),
    })
    .commandsGroup('Commands:')
    .helpCommand('help [COMMAND]', 'show the flags of a command');
  addCommands(program, { ...WRITING_COMMANDS, ...SEARCHING_COMMANDS, ...READING_COMMANDS });
  addCommands(program.commandsGroup('Commands of the original C++ tool:'), ORIGINAL_COMMANDS);
  addExamples(program, [
    'smi build prices.csv --column Close',
    'smi search prices.smi --pattern "1 3 2 5 4"',
    'smi nearest prices.smi --like prices --length 30 --after 10 --plot latest.svg',
  ]);
  return program.addHelpText('after', '\nExit status: 0 done, 1 bad data or a failed operation, 2 wrong usage.');
}
