import type { Command } from 'commander';
import { addExamples } from '../arguments/examples.js';
import { threadsOption, type OpenFlags } from '../arguments/flags.js';

export function addVerify(program: Command): void {
  const command = program
    .command('verify')
    .description('decode a whole index and check it')
    .argument('<INDEX>', 'a file from smi build')
    .addOption(threadsOption())
    .action(async (path: string, flags: OpenFlags) => (await import('../commands/verify.js')).verify(path, flags));
  addExamples(command, ['smi verify stocks.smi']);
}
