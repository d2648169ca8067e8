import { execSync } from 'node:child_process';
import { copyFileSync, readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { formatScore } from '../../lib/output/format-numbers.js';
import { OrderIndex } from '../../lib/index.js';
import { randomFrom } from '../support.js';
import { expectFailure, MAIN, Workspace, withoutVersion } from './harness.js';

const smi = new Workspace();
const DAYS = 60;
const random = randomFrom(9);
/** Series A, then B, on the same days. No two values are equal. */
const VALUES = Array.from({ length: 2 * DAYS }, (_, at) => 1000 * (1 + random(500)) + at);
const READ = '--column price --by symbol';

/** Spearman's formula for values without ties. */
function scoreAt(start, pattern) {
  const { length } = pattern;
  const ranks = (values) => values.map((value) => values.filter((other) => other < value).length);
  const [ours, theirs] = [ranks(pattern), ranks(VALUES.slice(start, start + length))];
  return 1 - (6 * ours.reduce((sum, rank, at) => sum + (rank - theirs[at]) ** 2, 0)) / (length ** 3 - length);
}

function best(pattern, allowed, { limit = 10, overlap = false } = {}) {
  const { length } = pattern;
  const ranked = [...VALUES.keys()]
    .filter((start) => (start % DAYS) + length <= DAYS && allowed(start))
    .sort((a, b) => scoreAt(b, pattern) - scoreAt(a, pattern) || a - b);
  const kept = [];
  for (const start of ranked) if (overlap || kept.every((other) => Math.abs(other - start) >= length)) kept.push(start);
  return kept.slice(0, limit).map((position) => ({ position, score: expect.closeTo(scoreAt(position, pattern), 12) }));
}

const matchesOf = (line) => JSON.parse(smi.run(`nearest ${line} --json`).stdout).matches;

beforeAll(async () => {
  const rows = VALUES.map((value, at) => {
    const date = new Date(Date.UTC(2019, 0, 1 + (at % DAYS))).toISOString().slice(0, 10);
    return `${at < DAYS ? 'A' : "B's <i>"},${date},${value}\n`;
  });
  smi.write('prices.csv', `symbol,date,price\n${rows.join('')}`);
  expect(smi.run(`build prices.csv ${READ}`).status).toBe(0);
  const untimed = ['A', 'B'].map((name, at) => ({ name, values: VALUES.slice(at * DAYS, (at + 1) * DAYS) }));
  await OrderIndex.buildFile(untimed, smi.path('untimed.smi'));
});

describe('nearest', () => {
  const LIKE = '--like A@2019-01-31 --length 8';
  const window = VALUES.slice(30, 38);
  const apart = (start) => Math.abs(start - 30) >= 8;

  test('ranks the other windows, in an index of any name or in a data file', () => {
    copyFileSync(smi.path('prices.smi'), smi.path('index.bin'));
    const flags = `${LIKE} --no-overlap --min-score -1 --after 3 --values --json`;
    const { stdout } = smi.run(`nearest index.bin ${flags}`);
    expect(JSON.parse(stdout).matches).toMatchObject(best(window, apart));
    expect(smi.run(`nearest prices.csv ${READ} ${flags}`).stdout).toBe(withoutVersion(stdout));
    for (const { position, change, values } of JSON.parse(stdout).matches) {
      const [last, later] = [VALUES[position + 7], VALUES[position + 10]];
      expect(values).toEqual(VALUES.slice(position, position + 8));
      expect(change).toEqual((position % DAYS) + 10 < DAYS ? (later - last) / last : null);
    }
  });

  test('passes on the limit, the overlap rule and the least score', () => {
    expect(matchesOf(`prices.smi ${LIKE} --overlap --limit 30`)).toMatchObject(
      best(window, apart, { limit: 30, overlap: true }),
    );
    const good = best(window, (start) => apart(start) && scoreAt(start, window) >= 0.55);
    expect(good.length).toBeGreaterThan(0);
    expect(smi.run(`nearest prices.smi ${LIKE} --min-score 0.55 --count`).stdout).toBe(`${good.length}\n`);
  });

  test('--past goes by time in every series, and without times stays in its own', () => {
    expect(matchesOf(`prices.smi ${LIKE} --past --overlap --limit 99`)).toMatchObject(
      best(window, (start) => (start % DAYS) + 8 <= 30, { limit: 99, overlap: true }),
    );
    const { stdout, stderr } = smi.run('nearest untimed.smi --like B@30 --length 8 --past --json');
    expect(stderr).toContain('looks only at its own earlier values');
    expect(JSON.parse(stdout).matches).toMatchObject(
      best(VALUES.slice(90, 98), (start) => start >= DAYS && start + 8 <= 90),
    );
  });

  test('stretches each pattern of a file, and numbers their lines', () => {
    const { stdout } = smi.pipe('1 9\n0 10 3', 'nearest prices.smi --patterns - --stretch 5 --limit 2');
    const rows = stdout.trimEnd().split('\n');
    const cells = rows.map((row) => row.split('\t').map(Number));
    expect(cells.map(([number, position, , , , score]) => ({ number, position, score }))).toEqual([
      ...best([1, 3, 5, 7, 9], () => true, { limit: 2 }).map((match) => ({ number: 1, ...match })),
      ...best([0, 5, 10, 6.5, 3], () => true, { limit: 2 }).map((match) => ({ number: 2, ...match })),
    ]);
  });

  test('takes a window too long to rank, once it is squeezed', async () => {
    await OrderIndex.buildFile(
      Int32Array.from({ length: 4200 }, (_, at) => at),
      smi.path('long.smi'),
    );
    const like = 'long.smi --like @0 --length 4100';
    expectFailure(smi.run(`nearest ${like}`), 1, /has 4,100 values.*--stretch N/);
    expect(matchesOf(`${like} --stretch 50`).map(({ position }) => position)).toEqual([4100, 4150]);
  });

  test.each([3, 20])('a pattern stretched to %i leaves out exactly the window it came from', async (length) => {
    using index = await OrderIndex.open(smi.path('prices.smi'));
    const pattern = VALUES.slice(60, 60 + length);
    const outside = (start) => start + length <= 30 || start >= 38;
    for (const options of [{}, { limit: 200, overlap: true }]) {
      const matches = await index.nearest(pattern, { ...options, exclude: { start: 30, end: 38 } });
      expect(matches).toEqual(best(pattern, outside, options));
    }
  });

  test('counts all that reach a score, unless a limit is given', () => {
    const count = (flags) => Number(smi.run(`nearest prices.smi ${LIKE} --overlap --count ${flags}`.trim()).stdout);
    const all = best(window, apart, { overlap: true, limit: Infinity });
    const qualifying = all.filter(({ position }) => scoreAt(position, window) >= 0.01).length;
    expect(qualifying).toBeGreaterThan(10);
    expect(['--min-score 0.01', '--min-score 0.01 --limit 3', '--limit all', ''].map(count)).toEqual([
      qualifying,
      3,
      all.length,
      10,
    ]);
  });

  test('says when the limit has raised the least score', () => {
    const told = (flags) => smi.run(`nearest prices.smi ${LIKE} --min-score 0.1 --after 1 ${flags}`).stderr;
    expect(told('--limit 2')).toMatch(/The limit raised that score from 0\.1\./);
    expect(told('--limit all')).toMatch(/scores 0\.1 or more.*\n(?!The limit)/);
  });

  test('the trades of several lengths are the alerts of watch', () => {
    const rule = '--pattern 3,1,2 --stretch 4..6 --stretch 9 --min-score 0.7 --signals';
    const rowsOf = (text, separator) =>
      text
        .trimEnd()
        .split('\n')
        .map((line) => line.split(separator));
    const [header, ...trades] = rowsOf(
      smi.run(`nearest prices.smi --series A ${rule} --limit all --after 2 --csv`).stdout,
      ',',
    );
    const alerts = rowsOf(smi.pipe(VALUES.slice(0, DAYS).join('\n'), `watch ${rule}`).stdout, '\t');
    const cellsOf = (row, ...titles) => titles.map((title) => row[header.indexOf(title)]);
    expect(alerts.length).toBeGreaterThan(3);
    expect(trades.map((row) => cellsOf(row, 'offset', 'length')).sort()).toEqual(
      alerts.map((row) => [row[2], row[5]]).sort(),
    );
    for (const row of trades) {
      const [offset, length, end, later] = cellsOf(row, 'offset', 'length', 'end_value', 'later_value').map(Number);
      expect([end, later]).toEqual([
        VALUES[offset + length - 1],
        offset + length + 1 < DAYS ? VALUES[offset + length + 1] : 0,
      ]);
    }
  });

  test.each([
    ['--stretch 60..20', /shorter length first: 20\.\.60/],
    ['--stretch 2..66', /65 lengths, and the most is 64/],
    ['--stretch 20-60', /a range such as 20\.\.60/],
    ['--signals --no-overlap', /cannot be used with/],
  ])('refuses %s', (flags, message) => {
    expect(smi.run(`nearest prices.smi ${LIKE} ${flags}`)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  });

  test('prints a table, and draws a plot in which names stay text', () => {
    const { stdout } = smi.run(`nearest prices.smi ${LIKE} --limit 4 --no-overlap --after 3 --table --plot like.svg`);
    const [{ position }] = best(window, apart);
    expect(stdout).toMatch(/^Pattern \S{8} {2}8 values, the 4 nearest\nseries .* score +after 3\n/);
    expect(stdout.split('\n')[2]).toContain(` ${scoreAt(position, window).toFixed(4)} `);
    expect(stdout).toMatch(
      /\n\nAfter 3 steps .*\nsignals .*\nany window +100 .*\nFollowed \d+ signals: .*\nThe best windows are listed.*\n(.* could not .*\n)?Matches rose .*\n/,
    );
    const svg = readFileSync(smi.path('like.svg'), 'utf8');
    expect(svg.match(/class="match faint" d="M/g)).toHaveLength(4);
    expect(svg).toContain('What looked like A from 2019-01-31');
    expect(svg).toContain('B&#39;s &#60;i&#62; from');
    expect(svg).not.toMatch(/<i>|NaN|Infinity|undefined/);
    expect(formatScore(0.99999)).toBe('0.9999');
  });

  test.each([
    ['no match', '1\n1\n1\n1'],
    ['nothing after', '1\n3\n2'],
    ['extreme values', '-1.7e308\n1.7e308\n0\n-inf\n5\n1e-320\n-1.7e308\n1.7e308'],
  ])('draws %s', (_, data) => {
    expect(smi.pipe(data, 'nearest - --pattern 1,3,2 --overlap --plot odd.svg').status).toBe(0);
    expect(readFileSync(smi.path('odd.svg'), 'utf8')).not.toMatch(/NaN|Infinity|undefined/);
  });

  test.each([
    ['prices.smi --pattern 4,4,4', 2, /--pattern is flat/],
    ['prices.smi --patterns - --limit 0', 1, /Pattern 2 of stdin has 1 value/],
    ['prices.smi --pattern 1,2 --past', 2, /--past.* cannot be used with/],
    ['prices.smi --pattern 1,2 --min-score 90', 2, /from -1 to 1/],
    ['prices.smi --pattern 1,2 --column price', 2, /--column says how to read data/],
    ['prices.smi --pattern 1 3 2', 2, /must be the only input\. Put a pattern in quotes/],
    ['prices.smi --pattern 1,inf --stretch 5', 2, /--stretch cannot interpolate/],
    ['untimed.smi --like A --length 5 --past --series B', 1, /only its own values/],
  ])('%s is refused', (line, status, message) => {
    expectFailure(smi.pipe('1 2\n3', `nearest ${line}`), status, message);
  });
});

describe('an exact search that finds only the window of --like', () => {
  test('gives a command that a shell can run', () => {
    const flags = `prices.csv ${READ} --length 20 --series B* --series A --from 2019 --json --like`;
    const { stdout, stderr } = smi.run(`scan --ties position ${flags}`, "B's <i>");
    expect(JSON.parse(stdout).count).toBe(1);
    const [, command] = /the window itself.*\n {2}smi (nearest .*)\n$/.exec(stderr);
    const output = execSync(`"${process.execPath}" "${MAIN}" ${command}`, { cwd: smi.folder, encoding: 'utf8' });
    expect(JSON.parse(output).matches).toMatchObject(best(VALUES.slice(100), (start) => start <= 80));
  });

  test('says nothing if the limit cut it short', () => {
    expect(smi.run('search prices.smi --like A@+0 --length 2 --limit 1')).toMatchObject({ status: 0, stderr: '' });
  });
});
