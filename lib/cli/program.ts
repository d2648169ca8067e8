import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, Option } from 'commander';
import { SERVE_FLAGS } from '../server/flags.js';
import type { BuildFlags } from './commands/build.js';
import type { ExtractFlags } from './commands/extract.js';
import type { SearchFlags } from './commands/search.js';
import { printable } from './text/escape.js';
import { addInputFlags, addListedFlags, addQueryFlags, threadsOption, wholeNumber } from './arguments/flags.js';
import { BLOCK_SIZE_RANGE, WINDOW_RANGE, type OpenFlags, type QueryFlags } from './arguments/flags.js';
import { addExamples } from './arguments/examples.js';
import { addOriginalCommands } from './original/commands.js';

function addBuild(program: Command): void {
  const command = program
    .command('build')
    .description('index series from files')
    .argument('<INPUT...>', 'data files; - for standard input')
    .option('-o, --output <INDEX>', 'the file to write (default: the input, ending in .smi)')
    .option('-q, --window <N>', 'values that each symbol looks at, 2 to 128 (default: 6)', wholeNumber(...WINDOW_RANGE))
    .option(
      '-B, --block-size <N>',
      '4 to 1024; more is smaller and slower (default: 32)',
      wholeNumber(...BLOCK_SIZE_RANGE),
    )
    .option('--shard-size <N>', 'values indexed at once; fewer need less memory', wholeNumber(2 ** 16, 2 ** 27))
    .addOption(threadsOption())
    .option('--force', 'replace the output even if it is no index')
    .action(async (inputs: string[], flags: BuildFlags) => (await import('./commands/build.js')).build(inputs, flags));
  addInputFlags(command);
  addExamples(command, [
    'smi build prices.csv --column Close',
    'smi build stocks.csv --column price --by symbol -o stocks.smi',
    'smi build weather/*.txt --column TMAX --missing -999 -o weather.smi',
    'xz -dc ecg.i32.xz | smi build - --format i32 -o ecg.smi',
  ]);
}

function addSearch(program: Command): void {
  const command = program
    .command('search')
    .description('find a shape in an index')
    .argument('<INDEX>', 'a file from smi build')
    .option('--resident', 'expand the index in memory first: for many patterns')
    .addOption(threadsOption())
    .action(async (path: string, flags: SearchFlags) => (await import('./commands/search.js')).search(path, flags));
  addQueryFlags(command);
  const explain = new Option('--explain', 'print the strategy and the candidates after each phase');
  command.addOption(explain.conflicts(['count', 'table', 'plot', 'limit', 'overlap']));
  addExamples(command, [
    'smi search prices.smi --pattern "1 3 2 5 4"',
    'smi search stocks.smi --like AAPL@2008-09-01 --length 8 --plot like.svg',
    'smi search ecg.smi --patterns beats.txt --count',
  ]);
}

function addScan(program: Command): void {
  const command = program
    .command('scan')
    .description('find a shape in files, with no index')
    .argument('<INPUT...>', 'data files; - for standard input')
    .action(async (inputs: string[], flags: QueryFlags) => (await import('./commands/scan.js')).scan(inputs, flags));
  addQueryFlags(command);
  addInputFlags(command);
  addExamples(command, [
    'smi scan prices.csv --column Close --pattern "5 3 4 1 2"',
    'seq 100 | smi scan - --pattern "1 2 3" --count',
  ]);
}

function addExtract(program: Command): void {
  const command = program
    .command('extract')
    .description('print the values of an index, one a line')
    .argument('<INDEX>', 'a file from smi build')
    .option('--series <NAME>', 'only this series')
    .option('--start <N>', 'the first position, or offset in --series (default: 0)', wholeNumber(0))
    .option('--end <N>', 'stop before this one', wholeNumber(0))
    .addOption(new Option('--times', 'print series, time and value, with tabs between').conflicts('raw'))
    .option('--raw', 'write the little-endian binary array')
    .addOption(threadsOption())
    .action(async (path: string, flags: ExtractFlags) => (await import('./commands/extract.js')).extract(path, flags));
  addExamples(command, ['smi extract stocks.smi --series AAPL --times', 'smi extract ecg.smi --raw > ecg.i32']);
}

function addInfo(program: Command): void {
  const command = program
    .command('info')
    .description('describe an index and its series')
    .argument('<INDEX>', 'a file from smi build')
    .option('--json', 'print JSON, with every series')
    .option('--all', 'list every series, not only the first')
    .option('--resident', 'report the memory that the expanded index holds')
    .action(async (path: string, flags: OpenFlags) => (await import('./commands/info.js')).info(path, flags));
  addExamples(command, ['smi info stocks.smi']);
}

function addVerify(program: Command): void {
  const command = program
    .command('verify')
    .description('decode a whole index and check it')
    .argument('<INDEX>', 'a file from smi build')
    .addOption(threadsOption())
    .action(async (path: string, flags: OpenFlags) => (await import('./commands/verify.js')).verify(path, flags));
  addExamples(command, ['smi verify stocks.smi']);
}

function addServe(program: Command): void {
  const command = program
    .command('serve')
    .description('search indexes over HTTP and in a browser')
    .argument('<INDEX...>', 'files from smi build')
    .action(async (paths: string[], flags: object) => (await import('./commands/serve.js')).serve(paths, flags));
  addListedFlags(command, SERVE_FLAGS);
  addExamples(command, ['smi serve stocks.smi weather.smi --port 8080']);
}

function rewordError(text: string): string {
  const hint = text.includes("too many arguments for 'search'") ? 'Put a pattern in quotes: --pattern "1 3 2".\n' : '';
  return text.replace(/^error:/, 'smi:').replace(/[^\n]+/g, printable) + hint;
}

function packageVersion(): string {
  const manifest = readFileSync(join(__dirname, '..', '..', 'package.json'), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}

/** Every command and flag of `smi`. A command's code is loaded when it runs. Parsing throws and never exits. */
export function createProgram(): Command {
  const program = new Command('smi')
    .description('Find a shape in numeric series: values that rise and fall in the same order as a pattern.')
    .version(packageVersion())
    .enablePositionalOptions()
    .exitOverride()
    .configureHelp({ subcommandTerm: (command) => `${command.name()} ${command.usage().replace('[options] ', '')}` })
    .showHelpAfterError('Add --help for the flags and examples.')
    .configureOutput({
      outputError: (text, write) => write(rewordError(text)),
    })
    .commandsGroup('Commands:')
    .helpCommand('help [COMMAND]', 'show the flags of a command');
  for (const add of [addBuild, addSearch, addScan, addExtract, addInfo, addVerify, addServe]) add(program);
  addOriginalCommands(program.commandsGroup('Commands of the original C++ tool:'));
  addExamples(program, [
    'smi build prices.csv --column Close',
    'smi search prices.smi --pattern "1 3 2 5 4"',
    'smi search prices.smi --like prices --length 8 --plot latest.svg',
  ]);
  return program.addHelpText('after', '\nExit status: 0 done, 1 bad data or a failed operation, 2 wrong usage.');
}
