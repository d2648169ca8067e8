import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

import { describe, expect, test } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { seriesOf } from '../support.js';
import { checksIn } from './change-checks.js';
import { expectFailure, MAIN, Workspace } from './harness.js';

const space = new Workspace();
const dated = (name, values) => ({
  name,
  values,
  times: Float64Array.from(values, (_, i) => Date.UTC(2024, 0, 1 + i)),
});
const build = (name, input, options?) => OrderIndex.buildFile(input, space.path(name), options);
const walk = [...seriesOf('walk', 20_000)];

const { held, said } = checksIn(space);

test('trim drops by time or by count, in all series or those named', async () => {
  await build('t.smi', [
    dated('a1', [1, 2, 3, 4]),
    dated('a2', [5]),
    dated('b', [6, 7, 8]),
    { name: 'c', values: [9, 1] },
  ]);
  expectFailure(space.run('trim t.smi'), 2, /--since TIME or --keep N/);
  expectFailure(space.run('trim t.smi --keep 1 --before 2024'), 2, /cannot be used with/);
  expectFailure(space.run('trim t.smi --before soon'), 2, /no clear time/);
  expectFailure(space.run('trim t.smi --keep 1 --series a'), 1, /Try "a1", "a2"/);
  expectFailure(space.run('trim t.smi --before 2024 --series c'), 1, /"c" has no times/);
  expect(said('trim t.smi --before 2024')).toBe('Nothing to trim. t.smi is unchanged.\n');
  expect(said('trim t.smi --before 2024-01-02 --series a*')).toMatch(
    /^Trimmed 2 values, and removed 1 series with none left\. t\.smi now has 8 values in 3 series/,
  );
  expect(await held('t.smi')).toEqual({ a1: [2, 3, 4], b: [6, 7, 8], c: [9, 1] });
  said('trim t.smi --keep 1');
  expect(await held('t.smi')).toEqual({ a1: [4], b: [8], c: [1] });
});

test('trim --since frees a series that one row from the future blocks, and takes the gap before that row too', async () => {
  space.write('pump.csv', 'time,bar\n2024-01-01 00:00,1\n2024-01-01 01:00,2\n2042-01-01 02:00,3\n');
  space.write('next.csv', 'time,bar\n2024-01-01 02:00,4\n');
  said('build pump.csv --max-gap 2h');
  expectFailure(space.run('append pump.smi next.csv'), 1, /ends at 2042-01-01T02:00:00 UTC/);
  expect(said('trim pump.smi --since 2030')).toContain('Trimmed 2 values');
  said('append pump.smi next.csv');
  expect(await held('pump.smi')).toEqual({ pump: [1, 2, 4] });
  expectFailure(space.run('trim pump.smi --since 2030 --before 2020'), 2, /cannot be used with/);
});

const later = `${new Date(Date.UTC(2090, 0, 1)).toISOString()},7\n`;
space.write('later.csv', `time,a\n${later}`);
space.write('fix.csv', 'time,a\n2024-01-02,7\n');

describe.each([
  [
    'append safe.smi later.csv --series a --max-gap none',
    { a: [...walk, 7], b: [1] },
    ['ftruncate', 'write', 'fdatasync'],
  ],
  ['append safe.smi fix.csv --series a --replace-existing', { a: walk.with(1, 7), b: [1] }, ['assemble', 'fdatasync']],
  ['trim safe.smi --keep 10000', { a: walk.slice(10_000), b: [1] }, ['assemble', 'fdatasync']],
  ['remove safe.smi b', { a: walk }, ['writeShards', 'finishFile', 'rename', 'fsync']],
])('smi %s loses nothing', (line, expected, someSteps) => {
  const command = [MAIN, ...line.split(' ')];
  const bytes = () => readFileSync(space.path('safe.smi'));
  const litter = () => readdirSync(space.folder).filter((name) => name.includes('safe.smi') && name !== 'safe.smi');
  const options = { cwd: space.folder, encoding: 'utf8' };
  const start = () => build('safe.smi', [dated('a', walk), dated('b', [1])]);

  test('to a kill before any step, which leaves no lock', async () => {
    const steps = [];
    for (let isKilled = true; isKilled;) {
      await start();
      const { signal, stdout } = spawnSync(
        process.execPath,
        ['--require', join(import.meta.dirname, 'kill-at-step.cjs'), ...command],
        { ...options, env: { ...process.env, STEP: steps.length } },
      );
      isKilled = signal === 'SIGKILL';
      steps.push(stdout);
      expect(isKilled ? [{ a: walk, b: [1] }, expected] : [expected], stdout).toContainEqual(await held('safe.smi'));
    }
    expect([steps, litter()]).toEqual([expect.arrayContaining(someSteps), []]);
  });

  test('when there is no room', async () => {
    await start();
    const before = bytes();
    const limited = ['-c', 'ulimit -f 4 && exec "$@"', 'sh', process.execPath, ...command];
    expectFailure(spawnSync('sh', limited, options), 1, /Cannot write safe\.smi/);
    expect([bytes().equals(before), litter()]).toEqual([true, []]);
  });
});
