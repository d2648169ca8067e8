import { type Command, Option } from 'commander';
import { addExamples } from '../arguments/examples.js';
import { threadsOption, wholeNumber } from '../arguments/flags.js';
import type { ExtractFlags } from '../commands/extract.js';

export function addExtract(program: Command): void {
  const command = program
    .command('extract')
    .description('print the values of an index, one a line')
    .argument('<INDEX>', 'a file from smi build')
    .option('--series <NAME>', 'only this series')
    .option('--start <N>', 'the first position, or offset in --series (default: 0)', wholeNumber(0))
    .option('--end <N>', 'stop before this one', wholeNumber(0))
    .option('--from <TIME>', 'only values at or after TIME')
    .option('--to <TIME>', 'only values before TIME')
    .addOption(new Option('--times', 'print series, time and value, with tabs between').conflicts('raw'))
    .option('--raw', 'write the little-endian binary array')
    .addOption(threadsOption())
    .action(async (path: string, flags: ExtractFlags) => (await import('../commands/extract.js')).extract(path, flags));
  addExamples(command, [
    'smi extract stocks.smi --series AAPL --from 2008 --to 2009 --times',
    'smi extract ecg.smi --raw > ecg.i32',
  ]);
}
