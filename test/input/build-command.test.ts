import { mkdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { expectFailure, Workspace } from '../cli/harness.js';

const smi = new Workspace();

test('a folder is built beside itself, and the last line says what was read', () => {
  mkdirSync(smi.path('days'));
  for (let file = 1; file <= 9; file++)
    smi.write(`days/${file}.csv`, `Date,a,b\n2024-02-0${file},1,2\n2024-01-0${file},3,4\n`);
  const { status, stderr } = smi.run('build days/ --column a --column b --merge');
  const lines = stderr.trim().split('\n');
  expect(status).toBe(0);
  expect(lines.slice(5)).toEqual([
    expect.stringMatching(/^Series "a" has 1 silence of over 5d.* --max-gap .* 1 more series\.$/),
    expect.stringMatching(/9\.csv: the newest row comes first.* The same holds for 3 more files\.$/),
    expect.stringMatching(/^Wrote days\.smi: 38 values \(2 gaps\) in 2 series/),
    'Read values from columns a, b and times from column Date: 2024-01-01 to 2024-02-09.',
  ]);
});

test('an input with no values replaces an index that has some only by force', () => {
  expect(smi.pipe('v\n1\n2\n', 'build - -o kept.smi').stderr).toMatch(/Read values from column v, with no times\.\n$/);
  const before = readFileSync(smi.path('kept.smi'));
  for (const empty of ['date,v\n', 'date,v\n2024-01-01,NA\n']) {
    expectFailure(
      smi.pipe(empty, 'build - -o kept.smi'),
      1,
      /kept\.smi has 2 values and the input has no values.*--force/,
    );
  }
  expect(readFileSync(smi.path('kept.smi'))).toEqual(before);
  for (const flags of [' --force', '']) {
    expect(smi.pipe('date,v\n', `build - -o kept.smi${flags}`).stderr).toMatch(/Wrote kept\.smi: 0 values/);
  }
});
