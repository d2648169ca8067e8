import { type Command, InvalidArgumentError, Option } from 'commander';
import { FIELDS } from '../../question/fields.js';
import { MAX_PATTERN_LENGTH } from '../../base/sizes.js';
import { addExamples } from '../arguments/examples.js';
import { addInputFlags, threadsOption, wholeNumber } from '../arguments/flags.js';
import { addFieldFlag, addScopeFlags } from '../arguments/field-flags.js';
import { addFormatFlags } from '../arguments/query-flags.js';
import type { ShapesFlags } from '../commands/shapes.js';

function parseSize(text: string): number {
  const [, amount, unit] = /^(\d+\.?\d*) ?([MG])(?:i?B)?$/i.exec(text) ?? [];
  const bytes = Math.floor(Number(amount) * 2 ** (/G/i.test(unit) ? 30 : 20));
  if (bytes >= 1 && Number.isSafeInteger(bytes)) return bytes;
  throw new InvalidArgumentError('Expected a size such as 500M or 8G.');
}

export function addShapes(program: Command): void {
  const command = program
    .command('shapes')
    .description('list the shapes that are common, and the permutation entropy')
    .argument('<INPUT...>', 'a file from smi build, or data files; - for data on standard input')
    .option('--memory-limit <SIZE>', 'refuse work that needs more (default: 2G)', parseSize)
    .addOption(threadsOption())
    .action(async (inputs: string[], flags: ShapesFlags) =>
      (await import('../commands/shapes.js')).shapes(inputs, flags),
    );
  addFieldFlag(command.optionsGroup('Shapes:'), FIELDS.shapes.length).conflicts([
    'minCount',
    'maximal',
    'closed',
    'maxLength',
  ]);
  command
    .option('--min-count <N>', 'shapes of any length that occur N times or more, longest first', wholeNumber(1))
    .option('--maximal', 'only those whose extensions by one value are all rarer than that (the default)')
    .addOption(
      new Option('--closed', 'only those with no extension by one value that occurs as often').conflicts('maximal'),
    )
    .option('--max-length <N>', 'look no further than N values (default: 256)', wholeNumber(1, MAX_PATTERN_LENGTH));
  addFieldFlag(command, {
    ...FIELDS.shapes.limit,
    help: 'only the first N shapes (default: 10 with --length, else all)',
  });
  const tiesHelp = 'equal values share a rank, or rise by position (default: equal, but position for the entropy)';
  addFieldFlag(command, { ...FIELDS.shapes.ties, help: tiesHelp });
  addScopeFlags(command);
  addFormatFlags(command.optionsGroup('Output:'), 'print one JSON object');
  command.option('--plot <FILE.svg>', 'draw the first shapes');
  addInputFlags(command);
  addExamples(command, [
    'smi shapes prices.smi --length 4',
    'smi shapes prices.csv --column Close --length 5 --from 2020 --plot shapes.svg',
    'smi shapes ecg.smi --min-count 100 --maximal --limit 20',
  ]);
}
