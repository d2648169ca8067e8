import { type Command, InvalidArgumentError } from 'commander';

/** As typed. `prepareScope` turns them into the library's options. */
export interface ScopeFlags extends TimeFlags {
  series?: string[];
  minRange?: string;
}

export interface TimeFlags {
  from?: string;
  to?: string;
}

function leastRange(text: string): string {
  if (/^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?%?$/i.test(text) && Number.isFinite(parseFloat(text))) return text;
  throw new InvalidArgumentError('Expected a number from 0 up, such as 2.5, or a percentage, such as 10%.');
}

export function addScopeFlags(command: Command): void {
  command
    .optionsGroup('Scope:')
    .option(
      '--series <NAME>',
      'only in this series; * stands for any text; may repeat',
      (name, earlier: string[] = []) => [...earlier, name],
    )
    .option('--from <TIME>', 'only windows that start at or after TIME')
    .option('--to <TIME>', 'only windows that end before TIME')
    .option('--min-range <N|N%>', 'only windows whose highest and lowest values differ by this much', leastRange);
}
