import { type Command, Option } from 'commander';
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
    .addOption(
      new Option('--replace-existing', "let new rows take the place of the index's at their times").conflicts(
        'skipExisting',
      ),
    )
    .addOption(threadsOption())
    .action(async (path: string, inputs: string[], flags: AppendFlags) =>
      (await import('../commands/append.js')).append(path, inputs, flags),
    );
  addInputFlags(command);
  addExamples(command, [
    'smi append prices.smi today.csv',
    'smi append stocks.smi downloads/*.csv --skip-existing',
    'smi append prices.smi corrections.csv --replace-existing',
    'smi append stocks.smi listing.csv --column price --series NEWCO',
  ]);
}
