import type { Command } from 'commander';
import { addExamples } from '../arguments/examples.js';
import { addInputFlags, residentValuesOption, threadsOption } from '../arguments/flags.js';
import { addRankingFlags } from '../arguments/query-flags.js';
import type { NearestFlags } from '../commands/nearest.js';

export function addNearest(program: Command): void {
  const command = program
    .command('nearest')
    .description('rank the windows most like a shape, and show what followed')
    .argument('<INPUT...>', 'a file from smi build, or data files; - for data on standard input')
    .option('--resident', 'expand the index in memory first: for many patterns')
    .addOption(residentValuesOption())
    .addOption(threadsOption())
    .action(async (inputs: string[], flags: NearestFlags) =>
      (await import('../commands/nearest.js')).nearest(inputs, flags),
    );
  addRankingFlags(command);
  addInputFlags(command);
  addExamples(command, [
    'smi nearest stocks.smi --like AAPL --length 30 --past --after 10 --plot like.svg',
    'smi nearest stocks.smi --pattern "5 1 3 1 5" --stretch 60 --min-range 20%',
    'smi nearest stocks.smi --pattern "9 1 5 1 9" --stretch 30 --latest',
    'smi nearest stocks.smi --like "A*" --length 30 --past --after 10 --count --csv',
    'smi nearest prices.csv --column Close --like @2020-02-20 --length 30',
  ]);
}
