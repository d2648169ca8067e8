import type { Command } from 'commander';

export function addExamples(command: Command, examples: readonly string[]): void {
  command.addHelpText('after', ['\nExamples:', ...examples].join('\n  '));
}
