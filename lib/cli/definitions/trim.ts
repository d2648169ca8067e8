import { type Command, Option } from 'commander';
import { SCOPE_FIELDS } from '../../question/fields.js';
import { TIME } from '../../question/forms.js';
import { addExamples } from '../arguments/examples.js';
import { addFieldFlag } from '../arguments/field-flags.js';
import { argumentOf, threadsOption, wholeNumber } from '../arguments/flags.js';
import type { TrimFlags } from '../commands/trim.js';

export function addTrim(program: Command): void {
  const command = program
    .command('trim')
    .description('drop the oldest values of an index')
    .argument('<INDEX>', 'a file from smi build')
    .addOption(new Option('--before <TIME>', 'drop the values before this time').argParser(argumentOf(TIME)))
    .addOption(
      new Option('--keep <N>', 'drop all but the last N values of each series')
        .argParser(wholeNumber(0))
        .conflicts('before'),
    )
    .action(async (path: string, flags: TrimFlags) => (await import('../commands/trim.js')).trim(path, flags));
  addFieldFlag(command, SCOPE_FIELDS.series);
  command.addOption(threadsOption());
  addExamples(command, ['smi trim stocks.smi --before 2020', 'smi trim sensors.smi --keep 10000 --series "pump-*"']);
}
