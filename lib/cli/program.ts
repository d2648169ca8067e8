import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { addExamples } from './arguments/examples.js';
import { addAppend } from './definitions/append.js';
import { addBuild } from './definitions/build.js';
import { addCompact } from './definitions/compact.js';
import { addExtract } from './definitions/extract.js';
import { addInfo } from './definitions/info.js';
import { addNearest } from './definitions/nearest.js';
import { addRemove } from './definitions/remove.js';
import { addScan } from './definitions/scan.js';
import { addSearch } from './definitions/search.js';
import { addServe } from './definitions/serve.js';
import { addShapes } from './definitions/shapes.js';
import { addTrim } from './definitions/trim.js';
import { addVerify } from './definitions/verify.js';
import { addWatch } from './definitions/watch.js';
import { addOriginalCommands } from './original/commands.js';
import { printable } from '../output/escape.js';

function rewordError(text: string): string {
  return text.replace(/^error:/, 'smi:').replace(/[^\n]+/g, printable);
}

function packageVersion(): string {
  const manifest = readFileSync(join(__dirname, '..', '..', 'package.json'), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}

/** Every command and flag of `smi`. A command's code is loaded when it runs. Parsing throws and never exits. */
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
  for (const add of [
    addBuild,
    addAppend,
    addRemove,
    addTrim,
    addCompact,
    addSearch,
    addNearest,
    addShapes,
    addScan,
    addWatch,
    addExtract,
    addInfo,
    addVerify,
    addServe,
  ])
    add(program);
  addOriginalCommands(program.commandsGroup('Commands of the original C++ tool:'));
  addExamples(program, [
    'smi build prices.csv --column Close',
    'smi search prices.smi --pattern "1 3 2 5 4"',
    'smi nearest prices.smi --like prices --length 30 --after 10 --plot latest.svg',
  ]);
  return program.addHelpText('after', '\nExit status: 0 done, 1 bad data or a failed operation, 2 wrong usage.');
}
