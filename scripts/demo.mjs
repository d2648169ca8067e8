// Indexes twenty years of S&P 500 closes with the real command, and searches them.
import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { inspect } from 'node:util';

const command = join(import.meta.dirname, '..', 'dist', 'cli', 'main.js');

function findPrices() {
  try {
    const entry = createRequire(import.meta.url).resolve('vega-datasets');
    return join(dirname(entry), '..', 'data', 'sp500-2000.csv');
  } catch {
    console.error('The demo takes its data from vega-datasets. Install it with "npm install --include=dev".');
    process.exit(1);
  }
}

const prices = findPrices();
// A new private folder: a fixed name in a shared one could belong to someone else.
const folder = mkdtempSync(join(tmpdir(), 'smi-demo-'));

function step(purpose, ...args) {
  console.log(`\n# ${purpose}\n$ smi ${args.map((word) => (word.includes(' ') ? `"${word}"` : word)).join(' ')}`);
  const { status } = spawnSync(process.execPath, [command, ...args], { cwd: folder, stdio: 'inherit' });
  if (status === 0) return;
  rmSync(folder, { recursive: true, force: true });
  process.exit(status ?? 1);
}

copyFileSync(prices, join(folder, 'sp500.csv'));
const search = ['search', 'sp500.smi'];
const crash = ['--like', 'sp500@2008-10-03', '--length', '7'];

step('Index the daily closes of the S&P 500, 2000 to 2020.', 'build', 'sp500.csv', '--column', 'close');
step('Find a head and shoulders: only the order counts.', ...search, '--pattern', '1 4 2 6 3 5', '--table');
step('Find days that moved like the crash of October 2008.', ...search, ...crash, '--table');
step(
  'A longer window has no exact match. What looked most like these 30 days of 2018, and what followed?',
  ...['nearest', 'sp500.smi', '--like', 'sp500@2018-01-02', '--length', '30', '--after', '10'],
  ...['--table', '--plot', 'nearest.svg'],
);

const { OrderIndex } = await import('../dist/index.js');
const index = await OrderIndex.open(join(folder, 'sp500.smi'));
const question = { like: { series: 'sp500', time: '2018-01-02', length: 30 }, outlook: { steps: 10 } };
const { matches, outlook } = await index.ask('nearest', question);
console.log(`\n# The same question in Node, on the ${index.info.kernel} kernel.`);
console.log(`> await index.ask('nearest', ${inspect(question, { breakLength: Infinity })})`);
console.log(
  `The best signal starts on ${new Date(matches[0].time).toISOString().slice(0, 10)}, and scores ${matches[0].score.toFixed(4)}. After 10 steps ${outlook[9].rose} of ${outlook[9].count} rose.`,
);

console.log(`\nThe plot is ${join(folder, 'nearest.svg')}. Try a shape of your own:`);
console.log(`  npm start -- nearest "${join(folder, 'sp500.smi')}" --pattern "9 1 5 1 9" --stretch 40 --after 10`);
console.log('  npm start -- --help');
