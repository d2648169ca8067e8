import { readFileSync, utimesSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { parseSettings } from '../../lib/cli/original/settings.js';
import { Workspace } from './harness.js';

const smi = new Workspace();
const VALUES = Int32Array.of(1, 3, 2, 5, 5, 6, 7, -4);
const summary = (count: number) =>
  new RegExp(`^${count} OP matches found\\. Elapsed \\d+\\.\\d{6} seconds \\d+\\.\\d{5} millisecXpat\\n$`);

beforeAll(() => {
  smi.write('hal', VALUES);
  smi.write('rises', '1 2 3\n');
  expect(smi.run('make index_strict BASE=hal BSIZE=32 WSIZE=8 ENC=lsk').status).toBe(0);
});

test('both searches take -s for the strict rule, and end with the summary', () => {
  expect(smi.run('bruteforce -s hal rises').stdout).toMatch(summary(1));
  expect(smi.run('smsearch -s hal.smi rises').stdout).toMatch(summary(1));
  expect(smi.run('bruteforce hal rises').stdout).toMatch(summary(3));
  expect(smi.run('smsearch -v hal rises').stdout).toMatch(/^1\t2\n1\t3\n1\t4\n3 OP matches found/);
});

test('the check and time targets use the index that is there', () => {
  const { status, stdout, stderr } = smi.run(
    'make index_scheck search_scheck search_check search_time BASE=hal PATTERNS=rises',
  );
  expect(stderr).toBe('hal.smi is up to date.\n');
  expect(stdout).toMatch(/identical.*\n.*1 match of.*\n.*3 matches of.*\nbruteforce\n3 OP .*\nsmsearch\n3 OP .*\n$/);
  expect(status).toBe(0);
  expect(readFileSync(smi.path('hal.ezi'))).toEqual(Buffer.from(VALUES.buffer));
});

test('other sizes or a newer input rebuild; a change behind an old date fails the checks', () => {
  smi.write('tick', VALUES);
  smi.run('make index BASE=tick');
  const { stderr } = smi.run('make index BASE=tick WSIZE=255 ENC=dlt');
  expect(stderr).toMatch(/lsk is used.*\n.*128 is used.*\nWrote tick\.smi/);

  utimesSync(smi.write('tick', VALUES.toReversed()), 0, 0);
  expect(smi.run('make index_check BASE=tick')).toMatchObject({ status: 1, stderr: expect.stringMatching(/differs/) });
  expect(smi.run('make search_check BASE=tick PATTERNS=rises').stderr).toMatch(/differ on pattern 1/);

  utimesSync(smi.path('tick'), 1, 1);
  utimesSync(smi.path('tick.smi'), 0, 0);
  expect(smi.run('make search_check BASE=tick PLEN=3')).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^Wrote/),
  });
});

test('patextract prints every window sooner or later, and a seed repeats them', () => {
  const { stdout } = smi.run('patextract hal -p 40 -l 7 --seed 5');
  const lines = stdout.trimEnd().split('\n');
  expect(lines).toHaveLength(40);
  expect(new Set(lines)).toEqual(new Set(['1 3 2 5 5 6 7', '3 2 5 5 6 7 -4']));
  expect(smi.run('patextract hal -p 40 -l 7 --seed 5').stdout).toBe(stdout);
});

test.each(['smsearch hal.csa rises', 'info hal.ez'])('%s says to rebuild', (line) => {
  expect(smi.run(line)).toMatchObject({ status: 1, stderr: expect.stringMatching(/Rebuild from the input/) });
});

test.each([
  ['index', /BASE=FILE/],
  ['BASE=hal', /Name a target/],
  ['toString BASE=hal', /No target is named/],
  ['index BASE=hal WSIZE=256', /WSIZE=256.*2 to 255/],
  ['index BASE=hal ENC=zip', /lsk, lsd, dlt/],
])('make %s is refused', (line, message) => {
  expect(() => parseSettings(line.split(' '))).toThrow(message);
});
