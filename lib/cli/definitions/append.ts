import type { Command } from 'commander';
import { addExamples } from '../arguments/examples.js';
import { addInputFlags, threadsOption } from '../arguments/flags.js';
import type { AppendFlags } from '../commands/append.js';

export function addAppend(program: Command): void {
  const command = program
    .command('append')
    .description('add values or series to an index')
    .argument('<INDEX>', 'a file from smi build')
    .argument('<INPUT...>', 'data files or folders; - for standard input')
    .option('--series <NAME>', 'the series that the input extends or starts')
    .option('--skip-existing', 'pass over rows that the index has, if their values agree')
    .addOption(threadsOption())
    .action(async (path: string, inputs: string[], flags: AppendFlags) =>
      (await import('../commands/append.js')).append(path, inputs, flags),
    );
  addInputFlags(command);
  addExamples(command, [
    'smi append prices.smi today.csv --column Close',
    'smi append stocks.smi downloads/*.csv --column price --by symbol --skip-existing',
    'smi append stocks.smi listing.csv --column price --series NEWCO',
  ]);
}
