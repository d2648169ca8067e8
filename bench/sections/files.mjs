// What `smi build` costs for many small files and for many short series, each build in a process of its own.
import { execFile } from 'node:child_process';
import { appendFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

import { goal, table } from '../measure.mjs';

const SMI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const REPORT_USAGE = `data:text/javascript,process.on('exit',()=>console.log(JSON.stringify(process.resourceUsage())))`;
const HEADER = 'Date,Open,High,Low,Close,Volume\n';
const DAYS = Array.from({ length: 250 }, (_, day) => new Date(Date.UTC(2020, 0, 1 + day)).toISOString().slice(0, 10));

let seed = 1;
const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;

function pricesOfAYear() {
  let price = 100;
  return DAYS.map((day) => {
    price += random() - 0.5;
    const prices = [price, price + 1, price - 1, price + 0.5].map((each) => each.toFixed(2));
    return `${day},${prices.join()},${Math.floor(random() * 1e6)}\n`;
  });
}

async function build(folder, expected, ...args) {
  const command = ['--import', REPORT_USAGE, SMI, 'build', ...args, '-o', 'files.smi'];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, command, { cwd: folder });
  if (!stderr.replaceAll(',', '').includes(expected)) throw new Error(`Expected ${expected}: ${stderr}`);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stdout);
  return [(userCPUTime + systemCPUTime) / 1e6, (maxRSS * 1024) / 1e6];
}

export async function run({ quick, folder: parent }) {
  const [files, series] = quick ? [500, 50_000] : [5000, 1_000_000];
  const folder = join(parent, 'files');
  mkdirSync(join(folder, 'small'), { recursive: true });
  writeFileSync(join(folder, 'one.csv'), `Symbol,${HEADER}`);
  for (let file = 0; file < files; file++) {
    const rows = pricesOfAYear();
    writeFileSync(join(folder, 'small', `S${file}.csv`), HEADER + rows.join(''));
    appendFileSync(join(folder, 'one.csv'), rows.map((row) => `S${file},${row}`).join(''));
  }
  writeFileSync(join(folder, 'short.csv'), 'id,date,value\n');
  for (let first = 0; first < series; first += 10_000) {
    const rowsOf = (id) => DAYS.slice(0, 5).map((day) => `series-${id},${day},${(random() * 100).toFixed(2)}\n`);
    const rows = Array.from({ length: 10_000 }, (_, at) => rowsOf(first + at));
    appendFileSync(join(folder, 'short.csv'), rows.flat().join(''));
  }

  const prices = `${files * DAYS.length} values in ${files} series`;
  const one = await build(folder, prices, 'one.csv', '--column', 'Close', '--by', 'Symbol');
  const small = await build(folder, prices, 'small', '--column', 'Close');
  const short = await build(folder, `${series * 5} values in ${series} series`, 'short.csv', '--by', 'id');
  rmSync(folder, { recursive: true });
  table(
    'Building from many files, and many series',
    ['', 'CPU seconds', 'peak MB'],
    [
      [`${files} files of ${DAYS.length} rows`, ...small],
      ['the same rows in one file', ...one],
      [`${series} series of 5 rows`, ...short],
    ],
  );
  goal('CPU of many small files over that of one', small[0] / one[0], '≤', 2);
  if (!quick) goal('peak MB for a million short series', short[1], '≤', 500);
}
