import { type Command, InvalidArgumentError, Option } from 'commander';
import { READ_FLAGS } from '../../input/flags.js';
import { LIVE_OPTIONS } from '../../input/live/live-options.js';
import { FIELDS } from '../../question/fields.js';
import { addExamples } from '../arguments/examples.js';
import { addListedFlags, argumentOf, onlyOnce, wholeNumber } from '../arguments/flags.js';
import { addFieldFlag } from '../arguments/field-flags.js';
import { addNoOverlapFlag } from '../arguments/query-flags.js';
import type { WatchFlags } from '../commands/watch.js';

function oneColumn(text: string, earlier: string | undefined): string {
  if (earlier !== undefined) throw new InvalidArgumentError('watch reads one column of values.');
  return text;
}

export function addWatch(program: Command): void {
  const command = program
    .command('watch')
    .description('print each match as the value that completes it arrives')
    .argument('[INPUT]', 'lines of value, or of series,time,value (default: standard input)')
    .action(async (input: string | undefined, flags: WatchFlags) =>
      (await import('../commands/watch.js')).watch(input ?? '-', flags),
    );
  const add = (option: Option): Command => command.addOption(option);
  command.optionsGroup('Pattern:');
  add(new Option('--pattern <VALUES>', 'the shape to watch for, such as "1 3 2"').argParser(onlyOnce));
  add(new Option('--patterns <FILE>', 'one pattern a line').argParser(onlyOnce).conflicts('pattern'));

  command.optionsGroup('Matching:');
  add(
    new Option('--min-score <SCORE>', 'near matches too, down to this score').argParser(
      argumentOf(FIELDS.nearest.minScore.form),
    ),
  );
  addFieldFlag(command, FIELDS.nearest.measure);
  addFieldFlag(command, FIELDS.search.ties);
  for (const key of ['minRange', 'overlap'] as const) addFieldFlag(command, FIELDS.search[key]);
  addNoOverlapFlag(command);
  command.option('--index <FILE>', 'start each series from its last values in this index, and read as that was read');
  command.option('--skip-existing', "pass over rows no later than their series' last in the index");

  command.optionsGroup('Output:');
  command.option('--json', 'print a line of JSON for each match');
  add(new Option('--limit <N>', 'stop after N matches').argParser(wholeNumber(1)));

  command.optionsGroup('Input:');
  add(new Option('--series <NAME>', 'all rows belong to this series').conflicts('by'));
  command.option('--column <NAME|N>', 'the column of values, counted from 1', oneColumn);
  command.option('--skip-bad-rows', 'pass over a late or unreadable row with a notice');
  addListedFlags(
    command,
    READ_FLAGS.filter(({ key }) => key !== 'column' && LIVE_OPTIONS.includes(key)),
  );
  addExamples(command, [
    'seq 5 | smi watch --pattern "1 2 3"',
    'tail -n +1 -f ticks.csv | smi watch --patterns shapes.txt --min-score 0.9 --json',
    'smi watch today.csv --patterns shapes.txt --index stocks.smi --skip-existing',
  ]);
}
