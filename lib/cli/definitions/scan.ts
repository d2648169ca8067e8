import type { Command } from 'commander';
import { addExamples } from '../arguments/examples.js';
import { addInputFlags } from '../arguments/flags.js';
import { addExactFlags, type QueryFlags } from '../arguments/query-flags.js';

export function addScan(program: Command): void {
  const command = program
    .command('scan')
    .description('find a shape in files, with no index')
    .argument('<INPUT...>', 'data files; - for standard input')
    .action(async (inputs: string[], flags: QueryFlags) => (await import('../commands/scan.js')).scan(inputs, flags));
  addExactFlags(command);
  addInputFlags(command);
  addExamples(command, [
    'smi scan prices.csv --column Close --pattern "5 3 4 1 2"',
    'seq 100 | smi scan - --pattern "1 2 3" --count',
  ]);
}
