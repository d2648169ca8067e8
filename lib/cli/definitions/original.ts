// The commands of the original C++ tool.
import type { Command } from 'commander';
import { MAX_PATTERN_LENGTH } from '../../base/sizes.js';
import { wholeNumber } from '../arguments/flags.js';
import { DEFAULT_PATTERN_COUNT, DEFAULT_PATTERN_LENGTH, TARGETS } from '../original/settings.js';
import type { Definition } from './definition.js';

const RAW = { '<INPUT>': 'raw little-endian int32' };
const PATTERNS = { '<PATTERNS>': 'one pattern a line' };

function addSearchFlags(command: Command): void {
  command.option('-s, --strict', 'equal values match only equal values; without it, ties rise by position');
  command.option('-v, --verbose', "also print each match: the pattern's number and the position");
}

export const ORIGINAL_COMMANDS: Record<string, Definition> = {
  make: {
    description: "run targets of the original's makefile",
    usage: '<TARGET...> <NAME=VALUE...>',
    arguments: { '<WORDS...>': `variables, and targets: ${Object.keys(TARGETS).join(', ')}` },
    notes: `
Variables:
  BASE=FILE      raw little-endian int32; the index is FILE.smi
  BSIZE=N        the block size, 4 to 1024
  WSIZE=N        the window, 2 to 255; above 128, 128 is used
  ENC=NAME       lsk, lsd or dlt; lsk is always used
  PATTERNS=FILE  what the search targets look for (default: random windows)
  NPAT=N         how many random windows (default: ${DEFAULT_PATTERN_COUNT})
  PLEN=N         values in each (default: ${DEFAULT_PATTERN_LENGTH})
  SEED=N         which windows (default: 0)`,
    examples: ['smi make index_strict BASE=data/hal BSIZE=32 WSIZE=8 ENC=lsk'],
    load: async () => (await import('../original/make.js')).make,
  },
  patextract: {
    description: 'print random windows of a raw file, one a line',
    arguments: RAW,
    flags: (command) =>
      command
        .option('-p, --patterns <N>', 'how many windows', wholeNumber(1), DEFAULT_PATTERN_COUNT)
        .option('-l, --length <N>', 'values in each', wholeNumber(1, MAX_PATTERN_LENGTH), DEFAULT_PATTERN_LENGTH)
        .option('--seed <N>', 'the same seed gives the same windows', wholeNumber(0)),
    examples: ['smi patextract data/hal -p 100 -l 20 > halpatterns'],
    load: async () => (await import('../original/windows.js')).patextract,
  },
  bruteforce: {
    description: 'scan a raw file, and time it',
    arguments: { ...RAW, ...PATTERNS },
    flags: addSearchFlags,
    examples: ['smi bruteforce -s data/hal halpatterns'],
    load: async () => (await import('../original/search.js')).bruteforce,
  },
  smsearch: {
    description: 'search an index, and time it',
    arguments: { '<INDEX>': 'an index, or the BASE that it was made from', ...PATTERNS },
    flags: addSearchFlags,
    examples: ['smi smsearch -s data/hal.smi halpatterns'],
    load: async () => (await import('../original/search.js')).smsearch,
  },
};
