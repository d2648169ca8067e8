import { type Command, Option } from 'commander';
import { type Fields, LIKE_FIELDS, OUTLOOK_FIELDS } from '../../question/fields.js';
import { addFieldFlags } from './field-flags.js';
import { repeated } from './flags.js';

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

export function addFormatFlags(command: Command, jsonHelp: string): void {
  command.option('--json', jsonHelp);
  command.addOption(new Option('--csv', 'print CSV with a header').conflicts('json'));
  command.addOption(new Option('--table', 'print the table even in a pipe').conflicts(['json', 'csv', 'count']));
}

export function addPatternsFlag(command: Command): Command {
  return command.addOption(
    new Option('--patterns <FILE>', 'one pattern a line; - for standard input').conflicts(['pattern', 'like']),
  );
}

/** All the flags of a kind of question that looks for patterns, from its fields. */
export function addPatternQuestionFlags(command: Command, kindFields: Fields, plotHelp: string): Command {
  const change = {
    ...OUTLOOK_FIELDS.relative,
    help: 'the unit of --after (default: auto, which is percent for positive values)',
  };
  const fields = { ...kindFields, length: LIKE_FIELDS.length, steps: OUTLOOK_FIELDS.steps, change };
  addPatternsFlag(addFieldFlags(command, 'Pattern', fields, 'Pattern'));
  const likeHelp = 'the values from TIME or +OFFSET on, or the latest; may repeat, and * stands for any text';
  command.option('--like <SERIES[@TIME]>', likeHelp, repeated);
  for (const group of ['Matching', 'Scope', 'Output']) addFieldFlags(command, group, fields, group);
  addFormatFlags(command.option('--count', 'print only the number of matches'), 'print each result as a line of JSON');
  return command.option('--plot <FILE.svg>', plotHelp);
}
