import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { linkSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { beforeAll, describe, expect, test } from 'vitest';
import { OrderIndex, type Input } from '../../lib/index.js';
import { expectFailure, MAIN, Workspace } from './harness.js';
import { repeated } from '../../lib/cli/arguments/flags.js';
import { createProgram } from '../../lib/cli/program.js';

const smi = new Workspace();
const PRICES = `symbol,date,price
AA,2019-03-01,10
AA,2019-03-04,30.5
AA,2019-03-05,20
AA,2019-03-06,-999
AA,2019-03-07,5
BB,2019-03-01,8
BB,2019-03-04,1
BB,2019-03-05,3
BB,2019-03-06,2
`;
const READ_PRICES = 'prices.csv --column price --by symbol --missing -999';
const PEAKS = '0\tAA\t0\t2019-03-01\n6\tBB\t1\t2019-03-04\n';

async function saveIndex(name: string, input: Input): Promise<void> {
  await OrderIndex.buildFile(input, smi.path(name));
}

beforeAll(() => {
  smi.write('prices.csv', PRICES);
  smi.write('two.txt', '1 3 2\n# never\n1 1\n');
  const { status, stdout, stderr } = smi.run(`build ${READ_PRICES} -q 4 -B 8`);
  expect(stderr).toContain('Wrote prices.smi: 9 values (1 gap) in 2 series');
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});

describe('search', () => {
  test('prints tab-separated lines in a pipe, as scan does', () => {
    expect(smi.run('search prices.smi --pattern', '-1 3 2')).toMatchObject({ status: 0, stdout: PEAKS, stderr: '' });
    expect(smi.run(`scan ${READ_PRICES} --like BB@2019-03-04 --length 3`).stdout).toBe(PEAKS);
  });

  test('prints a line of JSON for each pattern', () => {
    const matches = [
      { position: 0, series: 'AA', offset: 0, time: Date.UTC(2019, 2, 1) },
      { position: 6, series: 'BB', offset: 1, time: Date.UTC(2019, 2, 4) },
    ];
    expect(smi.run('search prices.smi --patterns two.txt --json --resident --threads 1').stdout).toBe(
      `${JSON.stringify({ count: 2, truncated: false, matches })}\n{"count":0,"truncated":false,"matches":[]}\n`,
    );
  });

  test('prints a table, and draws a plot', () => {
    expect(smi.run('search prices.smi --like BB --length 3 --table --plot peaks.svg').stdout.split('\n')).toEqual([
      'Pattern ▁█▅  3 values, 2 matches',
      'series  time        offset  shape       first        last',
      'AA      2019-03-01       0  ▁█▄            10          20',
      'BB      2019-03-04       1  ▁█▅             1           2',
      '',
    ]);
    expect(readFileSync(smi.path('peaks.svg'), 'utf8').match(/class="match"/g)).toHaveLength(2);
  });

  test('passes on the tie rule, the overlap rule and the limit', async () => {
    await saveIndex('flat.smi', [{ name: '=a\tb', values: [7, 7, 7, 7, 7] }]);
    expect(smi.pipe('1 1 1 1 1\n1 2', 'search flat.smi --patterns - --ties position --no-overlap').stdout).toBe(
      '1\t0\t\\=a\\tb\t0\t\n2\t0\t\\=a\\tb\t0\t\n2\t2\t\\=a\\tb\t2\t\n',
    );
    expect(smi.pipe('1 1\n1 2', 'search flat.smi --patterns - --count --limit 3').stdout).toBe('3\n0\n');
  });

  test('explains', () => {
    expect(smi.run('search prices.smi --pattern 1,3,2 --explain').stdout).toMatch(
      /^strategy=\w+\tphase1=\d+\tphase2=\d+\tmatches=2\n$/,
    );
  });
});

describe('extract, info and verify', () => {
  test('a raw file comes back byte for byte', () => {
    const values = Int32Array.from({ length: 5000 }, (_, index) => Math.imul(index, 0x9e3779b1));
    smi.write('noise.i32', values);
    expect(smi.run('build noise.i32').status).toBe(0);
    expect(smi.run('extract noise.smi --raw').bytes.equals(Buffer.from(values.buffer))).toBe(true);
    expect(smi.run('extract noise.smi').stdout).toBe(`${values.join('\n')}\n`);
  });

  test('values are printed exactly', async () => {
    await saveIndex('floats.smi', Float32Array.of(0.1, -0, NaN, -Infinity));
    await saveIndex('large.smi', BigUint64Array.of(2n ** 64n - 1n, 0n));
    expect(smi.run('extract floats.smi').stdout).toBe('0.1\n-0\nNaN\n-Infinity\n');
    expect(smi.run('extract large.smi').stdout).toBe('18446744073709551615\n0\n');
  });

  test('a range of one series, with its times', () => {
    expect(smi.run('extract prices.smi --series BB --start 1 --end 3 --times').stdout).toBe(
      'BB\t2019-03-04\t1\nBB\t2019-03-05\t3\n',
    );
  });

  test('--resident-values is a third memory mode', () => {
    expect(smi.run('info prices.smi --resident-values').stdout).toMatch(/^memory .*\(resident values\)$/m);
    expect(smi.run('search prices.smi --pattern 1,3,2 --resident-values').stdout).toBe(PEAKS);
  });

  test('info describes the index, and verify passes it', () => {
    expect(JSON.parse(smi.run('info prices.smi --json').stdout)).toMatchObject({
      length: 9,
      window: 4,
      blockSize: 8,
      bytes: readFileSync(smi.path('prices.smi')).length,
      series: [{ name: 'AA' }, { name: 'BB', start: 5, length: 4 }],
    });
    expect(smi.run('info prices.smi').stdout).toMatch(/^BB +5 +4 +2019-03-01 +2019-03-06$/m);
    expect(smi.run('verify prices.smi')).toMatchObject({ status: 0, stdout: 'prices.smi: OK, 9 values\n' });
  });
});

describe('mistakes', () => {
  test.each([
    ['serach', 2, /Did you mean search/],
    ['search prices.smi', 2, /Give a pattern/],
    ['search prices.smi --pattern 1,x', 2, /--pattern: "x" is not a number/],
    ['search prices.smi --pattern 1 --patterns two.txt', 2, /cannot be used with/],
    ['search prices.smi --pattern 1 3 2', 2, /Put a pattern in quotes/],
    ['build prices.csv -q 129', 2, /from 2 to 128/],
    ['build prices.csv --skip-columns x', 2, /--skip-columns/],
    ['build prices.csv two.txt', 2, /-o INDEX/],
    ['serve prices.smi --port 70000', 2, /--port/],
    ['search prices.smi --patterns prices.csv', 1, /prices\.csv, line 1: "symbol" is not a number/],
    ['search prices.csv --pattern 1 --explain', 2, /needs an index.*smi build/],
    ['info \x1b[2J.smi', 1, /Cannot read \\u001b\[2J\.smi: no such file/],
    ['extract prices.smi --end 10', 1, /--end 10 is past the end/],
    ['build prices.csv -o nowhere/x.smi', 1, /Cannot write nowhere\/x\.smi/],
  ])('%j exits with %i', (line, status, message) => {
    expectFailure(smi.run(line), status, message);
  });

  test('data is not overwritten with an index', () => {
    linkSync(smi.path('prices.csv'), smi.path('link.smi'));
    expectFailure(smi.run(`build ${READ_PRICES} -o link.smi --force`), 2, /also an input/);
    smi.write('values.txt', '1\n2\n');
    expectFailure(smi.run('build -o prices.csv values.txt'), 1, /exists and is no index/);
    expect(readFileSync(smi.path('prices.csv'), 'utf8')).toBe(PRICES);
  });
});

describe('the process', () => {
  test('ends quietly when its reader leaves', async () => {
    await saveIndex('long.smi', new Int32Array(200_000));
    const child = smi.start('search long.smi --pattern 1,1');
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await Promise.all([text(child.stderr), once(child, 'exit')])).toEqual(['', [0, null]]);
  });

  test('leaves no file when a build is interrupted', async () => {
    mkdirSync(smi.path('out'));
    const child = smi.start('build - --format i32 -o out/cut.smi');
    // More than a pipe holds, so the write ends only once the build is reading.
    await new Promise((done) => child.stdin.write(Buffer.alloc(1 << 21), done));
    child.kill('SIGINT');
    expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
    expect(readdirSync(smi.path('out'))).toEqual([]);
  });

  test('loads no reader, server or index to print its version', () => {
    const probe = smi.write(
      'probe.cjs',
      `process.on('exit', () => console.error(Object.keys(require.cache).join('\\n')));`,
    );
    const { stdout, stderr } = spawnSync(process.execPath, ['-r', probe, MAIN, '--version'], { encoding: 'utf8' });
    expect(stdout).toMatch(/^\d+\.\d+\.\d+/);
    expect(stderr).toContain('commander');
    expect(stderr).not.toMatch(/fastify|hyparquet|dist.index\.js|input.index\.js/);
  });

  test('the demo finds the crash that it takes as its pattern, and ends with what followed', () => {
    const demo = resolve(__dirname, '../../scripts/demo.mjs');
    const env = { ...process.env, TMPDIR: smi.folder };
    const { status, stdout } = spawnSync(process.execPath, [demo], { env, encoding: 'utf8' });
    expect(stdout).toMatch(/^sp500 +2008-10-03 /m);
    expect(stdout).toMatch(/30 values, the 10 nearest signals\n[^#]*^After 10 steps /m);
    expect(stdout).toMatch(/index\.ask\('nearest'[^#]*The best signal starts on 2019-04-03[^#]*nearest\.svg/);
    expect(status).toBe(0);
  });
});

test('every flag that takes one value refuses two', () => {
  let tried = 0;
  for (const command of createProgram().commands) {
    for (const { required, long, parseArg, argChoices } of command.options) {
      if (!required || parseArg === repeated) continue;
      const value = argChoices?.[0] ?? { '--shard-size': 65_536, '--memory-limit': '1G', '--before': 2020 }[long] ?? 8;
      const { status, stderr } = smi.run(`${command.name()} a b ${long} ${value} ${long}=${value}`);
      expect([status, stderr], `${command.name()} ${long}`).toEqual([
        2,
        expect.stringContaining(`${long} takes one value`),
      ]);
      tried++;
    }
  }
  expect(tried).toBeGreaterThan(100);
});

test.each(['search', 'nearest'])('%s reads a pipe as data, whatever the other flags', (command) => {
  const run = (feed) =>
    spawnSync('bash', ['-c', `node "$0" ${command} <(${feed}) --pattern 1,3,2 --count`, MAIN, smi.path('prices.smi')], {
      encoding: 'utf8',
    });
  expect(run('printf "1\\n5\\n2\\n"')).toMatchObject({ status: 0, stdout: '1\n' });
  expect(run('cat "$1"')).toMatchObject({ status: 1, stderr: expect.stringMatching(/index/) });
});
