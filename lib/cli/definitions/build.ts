import type { Command } from 'commander';
import { addExamples } from '../arguments/examples.js';
import { addInputFlags, BLOCK_SIZE_RANGE, threadsOption, wholeNumber, WINDOW_RANGE } from '../arguments/flags.js';
import type { BuildFlags } from '../commands/build.js';

export function addBuild(program: Command): void {
  const command = program
    .command('build')
    .description('index series from files')
    .argument('<INPUT...>', 'data files or folders; - for standard input')
    .option('-o, --output <INDEX>', 'the file to write (default: the input, ending in .smi)')
    .option('-q, --window <N>', 'values that each symbol looks at, 2 to 128 (default: 6)', wholeNumber(...WINDOW_RANGE))
    .option(
      '-B, --block-size <N>',
      '4 to 1024; more is smaller and slower (default: 32)',
      wholeNumber(...BLOCK_SIZE_RANGE),
    )
    .option('--shard-size <N>', 'values indexed at once; fewer need less memory', wholeNumber(2 ** 16, 2 ** 27))
    .addOption(threadsOption())
    .option('--force', 'replace the output even if it is no index, or the input has no values')
    .action(async (inputs: string[], flags: BuildFlags) => (await import('../commands/build.js')).build(inputs, flags));
  addInputFlags(command);
  addExamples(command, [
    'smi build prices.csv --column Close',
    'smi build stocks.csv --column price --by symbol -o stocks.smi',
    'smi build wide.csv --all-columns',
    'smi build exports/ --column close --by symbol --merge',
    'smi build weather/*.txt --column TMAX --missing -999 -o weather.smi',
    'xz -dc ecg.i32.xz | smi build - --format i32 -o ecg.smi',
  ]);
}
