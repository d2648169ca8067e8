import { Linter } from 'eslint';
import typescript from 'typescript-eslint';
import { expect, test } from 'vitest';
import layers from '../eslint-layers.mjs';

/** What a rule says if this file of lib/ holds only an import of a type from that module. */
function objections(rule: string, file: string, module: string): string {
  const config = {
    files: ['**/*.ts'],
    languageOptions: { parser: typescript.parser },
    plugins: { layers },
    rules: { [`layers/${rule}`]: 'error' },
  };
  const messages = new Linter().verify(
    `import type { Some } from '${module}';`,
    config,
    `${process.cwd()}/lib/${file}`,
  );
  return messages.map(({ message }) => message).join('\n');
}

test.each([
  ['input/table/cells.ts', '../text/scanner.js'],
  ['input/time/zone.ts', '../archives/sheet.js'],
  ['input/table/cells.ts', '../new-format/reader.js'],
  ['input/options.ts', './table/cells.js'],
  ['input/text/csv.ts', '../reading.js'],
])('%s may not import %s', (file, module) => {
  expect(objections('downward', file, module)).toMatch(/higher layer of input/);
});

test.each([
  ['input/text/csv.ts', '../table/table.js'],
  ['input/new-format/reader.ts', '../time/zone.js'],
  ['input/table/table.ts', '../time/zone.js'],
])('%s may import %s', (file, module) => {
  expect(objections('downward', file, module)).toBe('');
});

test('types close a cycle in input/, and only there', () => {
  expect(objections('no-cycle', 'input/table/cells.ts', './table.js')).toMatch(/A cycle .* types count too/);
  expect(objections('no-cycle', 'input/options.ts', './hooks.js')).toMatch(/A cycle .* types count too/);
  expect(objections('no-cycle', 'order-index.ts', './index.js')).toBe('');
});
