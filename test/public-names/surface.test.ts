// What programs rely on. Work may add lines to surface.json, and must never change or take out one.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import { describe, expect, test } from 'vitest';

import { createProgram } from '../../lib/cli/program.js';
import * as root from '../../lib/index.js';
import * as input from '../../lib/input/index.js';
import * as server from '../../lib/server/index.js';
import { linesOf, surfaceOf } from './surface.js';

/** What `surfaceOf` gave for each release's own build, and its SHA-256. A release adds a file: none is ever edited. */
const RELEASES = { 'released-1.0.0.txt': '6f2c8c09d9e1e096c1b7e58bf8d1dd55baa9cd2c4eba0e385d0481cdeeec41ae' };

const linesIn = (name) =>
  readFileSync(join(import.meta.dirname, name), 'utf8')
    .trimEnd()
    .split(/\r?\n/);
const without = (lines, others) => lines.filter((line) => !others.includes(line));

const folder = join(import.meta.dirname, '..', '..');
const present = await surfaceOf({ root, input, server, program: createProgram(), folder });
const { added, ...tree } = JSON.parse(linesIn('surface.json').join('\n'));
const listed = [...added, ...linesOf(tree)];

describe.each(Object.entries(RELEASES))('%s', (name, checksum) => {
  test('is as it was released', () => {
    const text = `${linesIn(name).join('\n')}\n`;
    expect(createHash('sha256').update(text).digest('hex'), 'Restore the file.').toBe(checksum);
  });

  test('has no name that the code has lost', () => {
    expect(without(linesIn(name), present), 'Released programs use these: put them back in the code.').toEqual([]);
  });
});

test('the code has every name in surface.json', () => {
  expect(without(listed, present), 'Put these back in the code.').toEqual([]);
});

test('every public name is listed', () => {
  const unlisted = without(present, [...listed, ...Object.keys(RELEASES).flatMap(linesIn)]);
  const lines = unlisted.map((line) => `    ${JSON.stringify(line)},\n`).join('');
  expect(unlisted.length, `Put these at the top of "added" in test/release/surface.json:\n${lines}`).toBe(0);
});
