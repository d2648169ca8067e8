// What `smi build` and `smi copy` may replace, and who may read what they write.
import { chmodSync, copyFileSync, mkdirSync, readFileSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';

import { expect, test } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { partsOfFormat3, fileOf, sectionsInFormat1 } from '../store/index-file.js';
import { seriesOf } from '../support.js';
import { checksIn } from './change-checks.js';
import { expectFailure, Workspace } from './harness.js';

const space = new Workspace();
const { held, said } = checksIn(space);
const modeOf = (name) => statSync(space.path(name)).mode & 0o777;
space.write('a.txt', '1\n2\n');

function expectKept(line, name, message) {
  const before = readFileSync(space.path(name));
  expectFailure(space.run(line), 1, message);
  expect(readFileSync(space.path(name))).toEqual(before);
  said(`${line} --force`);
}

test('a build replaces only an index that has not changed since it was built', async () => {
  for (const line of ['build a.txt', 'compact a.smi -B 8', 'build a.txt', 'append a.smi a.txt']) said(line);
  expectKept('build a.txt', 'a.smi', /changed since it was built/);
  for (const line of ['append a.smi a.txt', 'compact a.smi', 'copy a.smi b.smi']) said(line);
  expectKept('build a.txt -o b.smi', 'b.smi', /changed since it was built/);
  expect(await held('b.smi')).toEqual({ a: [1, 2] });
  truncateSync(space.path('b.smi'), 90);
  expectKept('build a.txt -o b.smi', 'b.smi', /damaged/);
  space.write('b.smi', '<SAMI>subtitles</SAMI>');
  expectKept('build a.txt -o b.smi', 'b.smi', /is no index/);
});

test('an index of an earlier format is replaced only if the input has all its values', async () => {
  const writeOld = async (values) => {
    await OrderIndex.buildFile([{ name: 'a', values }], space.path('old.smi'));
    space.write('old.smi', fileOf(sectionsInFormat1(readFileSync(space.path('old.smi')))));
  };
  await writeOld([1]);
  said('build a.txt -o old.smi');
  await writeOld([1, 2, 3]);
  expectKept('build a.txt -o old.smi', 'old.smi', /has values that the input lacks/);
  for (const ending of ['', '.journal'])
    copyFileSync(join(import.meta.dirname, `../fixtures/journal-1.smi${ending}`), space.path(`old.smi${ending}`));
  expectKept('build a.txt -o old.smi', 'old.smi', /changed since it was built/);
});

test('a new index is no more open than its inputs', () => {
  mkdirSync(space.path('folder'));
  for (const name of ['own.txt', 'folder/own.txt']) chmodSync(space.write(name, '1\n2\n'), 0o640);
  said('build a.txt own.txt -o both.smi');
  said('build folder');
  chmodSync(space.path('own.txt'), 0o600);
  for (const line of ['build own.txt', 'copy own.smi own-copy.smi']) said(line);
  const shared = 0o640 & ~process.umask();
  expect(['both.smi', 'folder.smi', 'own.smi', 'own-copy.smi'].map(modeOf)).toEqual([shared, shared, 0o600, 0o600]);
});

test('a copy has the version and the values, and none that are dead', async () => {
  await OrderIndex.buildFile(seriesOf('walk', 9000), space.path('long.smi'));
  said('trim long.smi --keep 8000');
  expect(said('copy long.smi short.smi')).toMatch(/^Wrote short.smi: 8,000 values in 1 series/);
  const versionOf = (name) => JSON.parse(space.run(`search ${name} --pattern 1 --count --json`).stdout).version;
  expect([await held('short.smi'), versionOf('short.smi')]).toEqual([await held('long.smi'), versionOf('long.smi')]);
  expect(partsOfFormat3(readFileSync(space.path('short.smi'))).catalogues[0].list.lengths).toEqual([8000]);
  expectKept('copy long.smi short.smi', 'short.smi', /exists, so it is kept/);
  expectFailure(space.run('copy long.smi ./long.smi --force'), 2, /is also an input/);
});
