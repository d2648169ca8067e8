import type { Command } from 'commander';
import { addExamples } from '../arguments/examples.js';
import { threadsOption, type OpenFlags } from '../arguments/flags.js';

export function addRemove(program: Command): void {
  const command = program
    .command('remove')
    .description('take series out of an index')
    .argument('<INDEX>', 'a file from smi build')
    .argument('<SERIES...>', 'names, in which * stands for any text')
    .addOption(threadsOption())
    .action(async (path: string, names: string[], flags: OpenFlags) =>
      (await import('../commands/remove.js')).remove(path, names, flags),
    );
  addExamples(command, ['smi remove stocks.smi IBM MSFT', 'smi remove sensors.smi "test-*"']);
}
