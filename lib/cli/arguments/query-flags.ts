import { type Command, Option } from 'commander';
import type { Ties } from '../../types.js';
import { onlyOnce, parseScore, PATTERN_LENGTH_RANGE, RANKED_LENGTH_RANGE, STEPS_RANGE, wholeNumber } from './flags.js';
import { addScopeFlags, type ScopeFlags } from './scope-flags.js';

export type ChangeUnit = 'percent' | 'difference';

/** What `search`, `scan` and `nearest` share. */
export interface QueryFlags extends ScopeFlags {
  pattern?: string;
  patterns?: string;
  like?: string;
  length?: number;
  limit?: number;
  overlap?: boolean;
  count?: boolean;
  json?: boolean;
  table?: boolean;
  values?: boolean;
  after?: number;
  change?: ChangeUnit;
  plot?: string;
}

export interface ExactFlags extends QueryFlags {
  ties?: Ties;
}

export interface RankingFlags extends QueryFlags {
  minScore?: number;
  stretch?: number;
  past?: boolean;
}

function addOption(command: Command, flags: string, help: string, conflicts: string[] = []): Option {
  const added = new Option(flags, help).conflicts(conflicts);
  command.addOption(added);
  return added;
}

function addPatternFlags(command: Command): void {
  const option = addOption.bind(undefined, command.optionsGroup('Pattern:'));
  option('--pattern <VALUES>', 'the shape to find, such as "1 3 2"', ['patterns', 'like']).argParser(onlyOnce);
  option('--patterns <FILE>', 'one pattern a line; - for standard input', ['like']).argParser(onlyOnce);
  option('--like <SERIES[@TIME]>', 'the values from TIME or +OFFSET on, or the latest').argParser(onlyOnce);
  option('--length <N>', 'how many values --like takes', ['pattern', 'patterns']).argParser(
    wholeNumber(...PATTERN_LENGTH_RANGE),
  );
}

function addOutputFlags(command: Command, plotHelp: string): void {
  const option = addOption.bind(undefined, command.optionsGroup('Output:'));
  option('--count', 'print only the number of matches');
  option('--json', 'print a line of JSON for each pattern');
  option('--table', 'print the table even in a pipe', ['json', 'count']);
  option('--values', "add each match's values", ['count']);
  option('--after <N>', "add each match's change after N steps, and a summary").argParser(wholeNumber(...STEPS_RANGE));
  option('--change <UNIT>', 'the unit of --after (default: percent for positive values)').choices([
    'percent',
    'difference',
  ]);
  option('--plot <FILE.svg>', plotHelp);
}

export function addExactFlags(command: Command): void {
  addPatternFlags(command);
  const option = addOption.bind(undefined, command.optionsGroup('Matching:'));
  option('--limit <N>', 'only the first N matches of each pattern').argParser(wholeNumber(0));
  option('--overlap', 'keep matches that overlap (the default)');
  option('--no-overlap', 'drop each match that overlaps the last one kept');
  option('--ties <RULE>', 'equal values match equal values (the default), or rise by position').choices([
    'equal',
    'position',
  ]);
  addScopeFlags(command);
  addOutputFlags(command, 'draw the pattern and its first matches');
}

export function addRankingFlags(command: Command): void {
  addPatternFlags(command);
  const option = addOption.bind(undefined, command);
  option('--stretch <N>', 'stretch or squeeze the pattern to N values').argParser(wholeNumber(...RANKED_LENGTH_RANGE));
  command.optionsGroup('Matching:');
  option('--limit <N>', 'the best N matches of each pattern (default: 10)').argParser(wholeNumber(0));
  option('--min-score <SCORE>', 'only matches that score this much, from -1 to 1').argParser(parseScore);
  option('--overlap', 'keep matches that overlap');
  option('--no-overlap', 'drop each match that overlaps a better one (the default)');
  addScopeFlags(command);
  option('--past', 'only windows that end before the one of --like starts', ['pattern', 'patterns']);
  addOutputFlags(command, 'draw the matches over the pattern, and what followed');
}
