import type { Command } from 'commander';
import { addExamples } from '../arguments/examples.js';
import { residentValuesOption, type OpenFlags } from '../arguments/flags.js';

export function addInfo(program: Command): void {
  const command = program
    .command('info')
    .description('describe an index and its series')
    .argument('<INDEX>', 'a file from smi build')
    .option('--json', 'print JSON, with every series')
    .option('--all', 'list every series, not only the first')
    .option('--resident', 'report the memory that the expanded index holds')
    .addOption(residentValuesOption('the same, with only the values expanded'))
    .action(async (path: string, flags: OpenFlags) => (await import('../commands/info.js')).info(path, flags));
  addExamples(command, ['smi info stocks.smi']);
}
