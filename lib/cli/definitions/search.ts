import { createRequire } from 'node:module';
import { type Command, Option } from 'commander';
import { addExamples } from '../arguments/examples.js';
import { addInputFlags, residentValuesOption, threadsOption } from '../arguments/flags.js';
import { addExactFlags } from '../arguments/query-flags.js';
import type * as Search from '../commands/search.js';

/** Scripts run this command most often, and `import()` would start Node's ES module loader: a tenth of a quick search. */
function loadSearch(): typeof Search {
  return createRequire(__filename)('../commands/search.js') as typeof Search;
}

export function addSearch(program: Command): void {
  const command = program
    .command('search')
    .description('find a shape in an index, or in data files')
    .usage('[options] <INDEX>')
    .argument('<INDEX...>', 'a file from smi build, or data files; - for data on standard input')
    .option('--resident', 'expand the index in memory first: for many patterns')
    .addOption(residentValuesOption())
    .addOption(threadsOption())
    .action((inputs: string[], flags: Search.SearchFlags) => loadSearch().search(inputs, flags));
  addExactFlags(command);
  const explain = new Option('--explain', 'print the strategy and the candidates after each phase');
  command.addOption(explain.conflicts(['count', 'csv', 'table', 'plot', 'limit', 'overlap', 'values', 'after']));
  addInputFlags(command);
  addExamples(command, [
    'smi search prices.smi --pattern "1 3 2 5 4"',
    'smi search stocks.smi --like AAPL@2008-09-01 --length 8 --plot like.svg',
    'smi search stocks.smi --pattern "5 4 3 2 1" --series "A*" --from 2008 --min-range 10% --after 5',
    'smi search ecg.smi --patterns beats.txt --count',
  ]);
}
