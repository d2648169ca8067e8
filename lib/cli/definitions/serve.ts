import type { Command } from 'commander';
import { SERVE_FLAGS } from '../../server/flags.js';
import { addExamples } from '../arguments/examples.js';
import { addListedFlags } from '../arguments/flags.js';

export function addServe(program: Command): void {
  const command = program
    .command('serve')
    .description('search indexes over HTTP and in a browser')
    .argument('<INDEX...>', 'files from smi build')
    .action(async (paths: string[], flags: object) => (await import('../commands/serve.js')).serve(paths, flags));
  addListedFlags(command, SERVE_FLAGS);
  addExamples(command, ['smi serve stocks.smi weather.smi --port 8080']);
}
