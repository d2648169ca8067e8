import type { Command } from 'commander';
import { addExamples } from '../arguments/examples.js';
import { BLOCK_SIZE_RANGE, threadsOption, wholeNumber, WINDOW_RANGE } from '../arguments/flags.js';
import type { CompactFlags } from '../commands/compact.js';

export function addCompact(program: Command): void {
  const command = program
    .command('compact')
    .description('build an index again from its own values')
    .argument('<INDEX>', 'a file from smi build')
    .option('-q, --window <N>', "as for build (default: the index's)", wholeNumber(...WINDOW_RANGE))
    .option('-B, --block-size <N>', "as for build (default: the index's)", wholeNumber(...BLOCK_SIZE_RANGE))
    .option('--shard-size <N>', 'as for build', wholeNumber(2 ** 16, 2 ** 27))
    .addOption(threadsOption())
    .action(async (path: string, flags: CompactFlags) => (await import('../commands/compact.js')).compact(path, flags));
  addExamples(command, ['smi compact stocks.smi', 'smi compact stocks.smi --block-size 64']);
}
