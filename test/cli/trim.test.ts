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
  expectFailure(space.run('trim t.smi'), 2, /--before TIME or --keep N/);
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

test('remove and trim advise compacting only while dead values remain', async () => {
  const input = [dated('long', walk), dated('short', [1, 2]), dated('other', walk)];
  await build('d.smi', input, { reading: { zone: 'UTC' } });
  expect(said('remove d.smi short')).toContain('smi compact');
  expect(said('remove d.smi long')).not.toContain('smi compact');
  expect(said('trim d.smi --keep 19999')).toContain('smi compact');
  expect(said('trim d.smi --keep 5')).not.toContain('smi compact');
});

const REPLACE = `
  const { changeFile } = require(${JSON.stringify(join(import.meta.dirname, '../../dist/live/change-file.js'))});
  const { appendTo } = require(${JSON.stringify(join(import.meta.dirname, '../../dist/store/changes/append.js'))});
  const rows = [{ name: 'a', values: [7], times: [Date.UTC(2024, 0, 2)] }];
  changeFile('safe.smi', (store) => appendTo(store, rows, { existing: 'replace' }), {}).catch((error) => {
    console.error('smi: ' + error.message);
    process.exitCode = 1;
  });`;

describe.each([
  ['trim', [MAIN, 'trim', 'safe.smi', '--keep', '19000'], walk.slice(1000)],
  ['trim that rebuilds', [MAIN, 'trim', 'safe.smi', '--keep', '10000'], walk.slice(10_000)],
  ['replace', ['-e', REPLACE], walk.with(1, 7)],
])('a %s loses nothing', (_, command, expected) => {
  const bytes = () => readFileSync(space.path('safe.smi'));
  const litter = () => readdirSync(space.folder).filter((name) => name.includes('safe.smi') && name !== 'safe.smi');
  const options = { cwd: space.folder, encoding: 'utf8' };

  test('to a kill before any step', async () => {
    await build('safe.smi', [dated('a', walk)]);
    const before = bytes();
    const steps = [];
    while (bytes().equals(before)) {
      const { signal, stdout, stderr } = spawnSync(
        process.execPath,
        ['--require', join(import.meta.dirname, 'kill-at-step.cjs'), ...command],
        { ...options, env: { ...process.env, STEP: steps.length } },
      );
      expect({ signal, stderr }).toEqual({ signal: 'SIGKILL', stderr: '' });
      steps.push(stdout);
    }
    expect(steps.slice(-2)).toEqual(['rename', 'fsync']);
    expect(steps).toEqual(expect.arrayContaining(['open', 'writeShards', 'finishFile']));
    expect([await held('safe.smi'), litter()]).toEqual([{ a: expected }, []]);
  });

  test('when there is no room for the new file', async () => {
    await build('safe.smi', [dated('a', walk)]);
    const before = bytes();
    const limited = ['-c', 'ulimit -f 4 && exec "$@"', 'sh', process.execPath, ...command];
    expectFailure(spawnSync('sh', limited, options), 1, /Cannot write safe\.smi/);
    expect([bytes(), litter()]).toEqual([before, []]);
  });
});
