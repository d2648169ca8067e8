// Random tables in random dialects: each is read rightly, or refused with advice that gives the right reading.
import fc from 'fast-check';
import { expect, test } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { Workspace } from '../cli/harness.js';
import { readFrom, streamOf } from './helpers.js';

const space = new Workspace();

const two = (number) => String(number).padStart(2, '0');
const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');
const partsOf = (date) => [
  date.getUTCFullYear(),
  date.getUTCMonth() + 1,
  date.getUTCDate(),
  `${two(date.getUTCHours())}:00`,
];

/** The headings of a form of times, its cells, and the order that it has. */
const FORMS = [
  [['time'], (date) => [date.toISOString()]],
  [['timestamp'], (date) => [date.getTime() / 1000]],
  [['Date', 'Time'], (date, [y, m, d, clock] = partsOf(date)) => [`${two(d)}/${two(m)}/${y}`, clock], 'dmy'],
  [['Date'], (date, [y, m, d, clock] = partsOf(date)) => [`${m}/${d}/${y} ${clock}`], 'mdy'],
  [['Datum'], (date, [y, m, d, clock] = partsOf(date)) => [`${two(d)}.${two(m)}.${y} ${clock}`], 'dmy'],
  [['when'], (date, [y, m, d, clock] = partsOf(date)) => [`${MONTHS[m - 1]} ${d}, ${y} ${clock}`]],
  [['Year', 'Month', 'Day', 'Time'], partsOf],
];

const tables = fc.record({
  start: fc.integer({ min: 0, max: 20_000 }),
  hours: fc.constantFrom(1, 24, 168),
  values: fc.array(fc.option(fc.integer({ min: -2_000_000, max: 2_000_000 }), { freq: 8 }), {
    minLength: 4,
    maxLength: 30,
  }),
  scale: fc.constantFrom(1, 100, 1000),
  keys: fc.constantFrom([], ['A', 'B'], ['#1', 'fan']),
  form: fc.constantFrom(...FORMS),
  decimal: fc.constantFrom('point', 'comma'),
  groups: fc.boolean(),
  gap: fc.constantFrom('', 'NA', '-', '-9999999999'),
  delimiter: fc.constantFrom(',', ';', '\t', '|'),
  quotes: fc.boolean(),
  lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
  encoding: fc.constantFrom('utf8', 'mark', 'utf16le', 'latin1'),
  above: fc.constantFrom([], ['Export of März', ''], ['# made by hand']),
  below: fc.constantFrom([], [''], ['', 'Source: a survey']),
  newestFirst: fc.boolean(),
  cut: fc.nat(),
});

function rowsOf({ start, hours, values, scale }) {
  const timeOf = (row) => Date.UTC(2022, 0, 1, start + row * hours);
  return values.map((value, row) => ({
    time: timeOf(row),
    value: value === null && row > 0 ? NaN : (value ?? 1) / scale,
  }));
}

/** A later file may have its columns the other way round. */
function bytesOf(table, rows, isLater = false) {
  const { keys, form, decimal, groups, gap, delimiter, quotes, lineEnd, encoding, above, below, newestFirst } = table;
  // Without semicolons, 1.000 is one by definition.
  const useGrouping = groups && (decimal === 'point' || delimiter === ';');
  const spell = (value) =>
    Number.isNaN(value) ? gap : value.toLocaleString(decimal === 'comma' ? 'de' : 'en', { useGrouping });
  const line = (cells) =>
    cells.map((cell) => (quotes || String(cell).includes(delimiter) ? `"${cell}"` : cell)).join(delimiter);
  const pair = (value, other) => (isLater ? [other, value] : [value, other]);
  const body = (newestFirst ? rows.toReversed() : rows).flatMap(({ time, value }) =>
    (keys.length > 0 ? keys : [[]]).map((key) => line([key, form[1](new Date(time)), pair(spell(value), 7)].flat())),
  );
  const text = [
    ...above,
    line([keys.length > 0 ? 'name' : [], form[0], pair('Höhe', 'n')].flat()),
    ...body,
    ...below,
  ].join(lineEnd);
  return Buffer.from(
    ['mark', 'utf16le'].includes(encoding) ? `\ufeff${text}` : text,
    encoding === 'mark' ? 'utf8' : encoding,
  );
}

const fileOf = (...all) => streamOf(bytesOf(...all), 'data.csv');

/** Adds each flag that a refusal names, with the table's true setting. Any other refusal fails the test. */
async function readAsAdvised(table, file, options) {
  const truths = [
    ['--encoding', { encoding: 'windows-1252' }],
    ['--date-order', { dateOrder: table.form[2] }],
    ['--decimal', { decimal: table.decimal }],
    ['--missing', { missing: [table.gap, 'none'] }],
    ['--by', { by: 'name' }],
  ];
  for (;;) {
    try {
      return (await readFrom(file(), options)).series;
    } catch (error) {
      const at = truths.findIndex(([flag]) => error.code?.startsWith('ERR_SMI_INPUT') && error.message.includes(flag));
      if (at < 0) throw error;
      options = { ...options, ...truths.splice(at, 1)[0][1] };
    }
  }
}

function expectRows(series, { keys }, rows) {
  const found = series.map(({ name, values, times }) => [
    name,
    Array.from(values, (value, row) => ({ time: times[row], value: value + 0 })),
  ]);
  expect(found).toEqual((keys.length > 0 ? keys : ['data']).map((name) => [name, rows]));
}

test('whole, or cut in two and read by the recipe of the first part', async () => {
  await fc.assert(
    fc.asyncProperty(tables, async (table) => {
      const rows = rowsOf(table);
      expectRows(await readAsAdvised(table, () => fileOf(table, rows), { column: 'Höhe' }), table, rows);
      const cut = 1 + (table.cut % (rows.length - 1));
      const [first, later] = [rows.slice(0, cut), rows.slice(cut)];
      let recipe;
      const options = { column: 'Höhe', onRecipe: (found) => (recipe = found) };
      expectRows(await readAsAdvised(table, () => fileOf(table, first), options), table, first);
      // Without the earlier values, nothing shows that a lone -9999999999 is far from them.
      const missing = table.gap.length > 2 ? [table.gap] : undefined;
      expectRows(await readAsAdvised(table, () => fileOf(table, later, true), { recipe, missing }), table, later);
    }),
    { seed: 20_261_231, numRuns: 120 },
  );
});

function runAsAdvised({ form, decimal, gap }, line) {
  const truths = [
    ['--encoding', 'windows-1252'],
    ['--date-order', form[2]],
    ['--decimal', decimal],
    ['--missing', gap, '--missing', 'none'],
    ['--by', 'name'],
  ];
  for (const flags = []; ;) {
    const { status, stderr } = space.run(line, ...flags);
    if (status === 0) return;
    const at = truths.findIndex(([flag]) => stderr.trim().split('\n').at(-1).includes(flag));
    expect(at, stderr).not.toBe(-1);
    flags.push(...truths.splice(at, 1)[0]);
  }
}

test('built from the first part, with the second appended', async () => {
  await fc.assert(
    fc.asyncProperty(tables, async (table) => {
      const rows = rowsOf(table);
      const cut = 1 + (table.cut % (rows.length - 1));
      space.write('data.csv', bytesOf(table, rows.slice(0, cut)));
      runAsAdvised(table, 'build data.csv --column Höhe --force');
      space.write('later.csv', bytesOf(table, rows.slice(cut), true));
      runAsAdvised(table, 'append data.smi later.csv');
      using index = await OrderIndex.open(space.path('data.smi'));
      const [values, times] = [await index.extract(), await index.times()];
      const part = (items, { start, length }) => items.subarray(start, start + length);
      expectRows(
        index.series.map((each) => ({ ...each, values: part(values, each), times: part(times, each) })),
        table,
        rows,
      );
    }),
    { seed: 20_261_231, numRuns: 30 },
  );
});
