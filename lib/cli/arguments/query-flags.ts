import { type Command, Option } from 'commander';
import { FIELDS, LIKE_FIELDS, OUTLOOK_FIELDS } from '../../question/fields.js';
import { addFieldFlag, addScopeFlags, repeated } from './field-flags.js';
import { onlyOnce } from './flags.js';

/** The flags of `search`, `scan` and `nearest` that say where patterns come from and how results are printed. */
export interface QueryFlags {
  pattern?: string;
  patterns?: string;
  like?: string[];
  count?: boolean;
  json?: boolean;
  csv?: boolean;
  table?: boolean;
  values?: boolean;
  plot?: string;
}

function addPatternFlags(command: Command): void {
  command.optionsGroup('Pattern:');
  addFieldFlag(command, FIELDS.search.pattern).conflicts(['patterns', 'like']).argParser(onlyOnce);
  const file = new Option('--patterns <FILE>', 'one pattern a line; - for standard input');
  command.addOption(file.conflicts('like').argParser(onlyOnce));
  const likeHelp = 'the values from TIME or +OFFSET on, or the latest; may repeat, and * stands for any text';
  command.option('--like <SERIES[@TIME]>', likeHelp, repeated);
  addFieldFlag(command, { ...LIKE_FIELDS.length, help: 'how many values --like takes' }).conflicts([
    'pattern',
    'patterns',
  ]);
}

export function addFormatFlags(command: Command, jsonHelp: string): void {
  command.option('--json', jsonHelp);
  command.addOption(new Option('--csv', 'print CSV with a header').conflicts('json'));
  command.addOption(new Option('--table', 'print the table even in a pipe').conflicts(['json', 'csv', 'count']));
}

function addScopeAndOutputFlags(command: Command, plotHelp: string): void {
  addScopeFlags(command);
  addFieldFlag(command, FIELDS.search.past).conflicts(['pattern', 'patterns']);
  command.optionsGroup('Output:').option('--count', 'print only the number of matches');
  addFormatFlags(command, 'print a line of JSON for each pattern');
  addFieldFlag(command, FIELDS.search.values).conflicts('count');
  addFieldFlag(command, OUTLOOK_FIELDS.steps);
  addFieldFlag(command, {
    ...OUTLOOK_FIELDS.relative,
    help: 'the unit of --after (default: auto, which is percent for positive values)',
  });
  command.option('--plot <FILE.svg>', plotHelp);
}

export function addNoOverlapFlag(command: Command): void {
  command.option('--no-overlap', 'drop each match that overlaps the last one kept');
}

export function addExactFlags(command: Command): void {
  addPatternFlags(command);
  command.optionsGroup('Matching:');
  for (const key of ['limit', 'overlap'] as const) addFieldFlag(command, FIELDS.search[key]);
  addNoOverlapFlag(command);
  addFieldFlag(command, FIELDS.search.ties);
  addScopeAndOutputFlags(command, 'draw the pattern and its first matches');
}

export function addRankingFlags(command: Command): void {
  addPatternFlags(command);
  addFieldFlag(command, FIELDS.nearest.stretch);
  command.optionsGroup('Matching:');
  for (const key of ['limit', 'measure', 'minScore', 'overlap'] as const) addFieldFlag(command, FIELDS.nearest[key]);
  command.option('--no-overlap', 'drop each match that overlaps a better one');
  addScopeAndOutputFlags(command, 'draw the matches over the pattern, and what followed');
}
