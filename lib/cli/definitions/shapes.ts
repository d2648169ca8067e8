import { type Command, InvalidArgumentError, Option } from 'commander';
import { addExamples } from '../arguments/examples.js';
import { addInputFlags, PATTERN_LENGTH_RANGE, threadsOption, wholeNumber } from '../arguments/flags.js';
import { addScopeFlags } from '../arguments/scope-flags.js';
import type { ShapesFlags } from '../commands/shapes.js';

/** The library's limit, repeated so that `--help` and a wrong flag need no native code. */
const SHAPE_LENGTH_RANGE = [1, 4096] as const;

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
    .argument('<INPUT...>', 'a file from smi build, or data files; - for standard input')
    .option('--memory-limit <SIZE>', 'refuse work that needs more (default: 2G)', parseSize)
    .addOption(threadsOption())
    .action(async (inputs: string[], flags: ShapesFlags) =>
      (await import('../commands/shapes.js')).shapes(inputs, flags),
    );
  command
    .optionsGroup('Shapes:')
    .addOption(
      new Option('--length <N>', 'the commonest shapes of N values, then their entropy')
        .argParser(wholeNumber(...SHAPE_LENGTH_RANGE))
        .conflicts(['minCount', 'maximal', 'closed', 'maxLength']),
    )
    .option('--min-count <N>', 'shapes of any length that occur N times or more, longest first', wholeNumber(1))
    .option('--maximal', 'only those whose extensions by one value are all rarer than that (the default)')
    .addOption(
      new Option('--closed', 'only those with no extension by one value that occurs as often').conflicts('maximal'),
    )
    .option('--max-length <N>', 'look no further than N values (default: 256)', wholeNumber(...PATTERN_LENGTH_RANGE))
    .option('--limit <N>', 'only the first N shapes (default: 10 with --length, else all)', wholeNumber(0))
    .addOption(
      new Option(
        '--ties <RULE>',
        'equal values share a rank, or rise by position (default: equal, but position for the entropy)',
      ).choices(['equal', 'position']),
    );
  addScopeFlags(command);
  command
    .optionsGroup('Output:')
    .option('--json', 'print one JSON object')
    .addOption(new Option('--table', 'print the table even in a pipe').conflicts('json'))
    .option('--plot <FILE.svg>', 'draw the first shapes');
  addInputFlags(command);
  addExamples(command, [
    'smi shapes prices.smi --length 4',
    'smi shapes prices.csv --column Close --length 5 --from 2020 --plot shapes.svg',
    'smi shapes ecg.smi --min-count 100 --maximal --limit 20',
  ]);
}
