import type { Command } from 'commander';
import { MAX_PATTERN_LENGTH } from '../../base/sizes.js';
import { wholeNumber } from '../arguments/flags.js';
import { addExamples } from '../arguments/examples.js';
import type { OriginalSearchFlags } from './search.js';
import { DEFAULT_PATTERN_COUNT, DEFAULT_PATTERN_LENGTH, TARGETS } from './settings.js';
import type { WindowFlags } from './windows.js';

const VARIABLES_HELP = `
Variables:
  BASE=FILE      raw little-endian int32; the index is FILE.smi
  BSIZE=N        the block size, 4 to 1024
  WSIZE=N        the window, 2 to 255; above 128, 128 is used
  ENC=NAME       lsk, lsd or dlt; lsk is always used
  PATTERNS=FILE  what the search targets look for (default: random windows)
  NPAT=N         how many random windows (default: ${DEFAULT_PATTERN_COUNT})
  PLEN=N         values in each (default: ${DEFAULT_PATTERN_LENGTH})
  SEED=N         which windows (default: 0)`;

function addSearchCommand(program: Command, name: string, description: string, source: [string, string]): Command {
  return program
    .command(name)
    .description(description)
    .argument(...source)
    .argument('<PATTERNS>', 'one pattern a line')
    .option('-s, --strict', 'equal values match only equal values; without it, ties rise by position')
    .option('-v, --verbose', "also print each match: the pattern's number and the position");
}

export function addOriginalCommands(program: Command): void {
  const make = program
    .command('make')
    .description("run targets of the original's makefile")
    .usage('<TARGET...> <NAME=VALUE...>')
    .argument('<WORDS...>', `variables, and targets: ${Object.keys(TARGETS).join(', ')}`)
    .addHelpText('after', VARIABLES_HELP)
    .action(async (words: string[]) => (await import('./make.js')).make(words));
  addExamples(make, ['smi make index_strict BASE=data/hal BSIZE=32 WSIZE=8 ENC=lsk']);

  const patextract = program
    .command('patextract')
    .description('print random windows of a raw file, one a line')
    .argument('<INPUT>', 'raw little-endian int32')
    .option('-p, --patterns <N>', 'how many windows', wholeNumber(1), DEFAULT_PATTERN_COUNT)
    .option('-l, --length <N>', 'values in each', wholeNumber(1, MAX_PATTERN_LENGTH), DEFAULT_PATTERN_LENGTH)
    .option('--seed <N>', 'the same seed gives the same windows', wholeNumber(0))
    .action(async (path: string, flags: WindowFlags) => (await import('./windows.js')).patextract(path, flags));
  addExamples(patextract, ['smi patextract data/hal -p 100 -l 20 > halpatterns']);

  const bruteforce = addSearchCommand(program, 'bruteforce', 'scan a raw file, and time it', [
    '<INPUT>',
    'raw little-endian int32',
  ]).action(async (path: string, patterns: string, flags: OriginalSearchFlags) =>
    (await import('./search.js')).bruteforce(path, patterns, flags),
  );
  addExamples(bruteforce, ['smi bruteforce -s data/hal halpatterns']);

  const smsearch = addSearchCommand(program, 'smsearch', 'search an index, and time it', [
    '<INDEX>',
    'an index, or the BASE that it was made from',
  ]).action(async (path: string, patterns: string, flags: OriginalSearchFlags) =>
    (await import('./search.js')).smsearch(path, patterns, flags),
  );
  addExamples(smsearch, ['smi smsearch -s data/hal.smi halpatterns']);
}
