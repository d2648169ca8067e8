import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fitName } from '../../lib/output/table-columns.js';
import { jsonText, printable, tabCell } from '../../lib/output/escape.js';
import { valueFormatter } from '../../lib/output/format-numbers.js';
import { sparkline } from '../../lib/output/sparkline.js';
import { timeFormatter } from '../../lib/output/format-times.js';
import { OrderIndex, type Series } from '../../lib/index.js';
import { drawPlot } from '../../lib/cli/results/plot.js';
import { HeldValues } from '../../lib/engine/unindexed/held-values.js';
import { scanEngine } from '../../lib/engine/unindexed/scan-engine.js';
import { engineOf } from '../../lib/order-index.js';
import { ask, KINDS } from '../../lib/question/ask.js';
import { NO_LIMITS } from '../../lib/question/limits.js';

function hold(series: readonly Series[]): HeldValues {
  const input = new HeldValues();
  for (const each of series) input.add(each);
  return input;
}

describe('text', () => {
  const hostile = 'a\tb\n\x1b[2J\x9b\u202e';

  test('names cannot steer a terminal or a spreadsheet', () => {
    expect(printable(hostile)).toBe('a\\tb\\n\\u001b[2J\\u009b\\u202e');
    expect(jsonText(hostile)).toMatch(/^[ -~]+$/);
    expect(JSON.parse(jsonText(hostile))).toBe(hostile);
    expect(['=A1', '-1', 'a\\t', 'Zürich'].map(tabCell)).toEqual(['\\=A1', '-1', 'a\\\\t', 'Zürich']);
  });

  test('a long name is cut by its width on screen', () => {
    expect(fitName('station-000123', 9)).toBe('stat…0123');
    expect(fitName('東京証券取引所', 9)).toBe('東京…引所');
  });

  test('a float32 is short and exact', () => {
    const values = Float32Array.of(0.1, -0, NaN, 16777216, 1e-45, 3.4028235e38, 1 / 3);
    const format = valueFormatter(values);
    expect(Array.from(values, format).join(' ')).toBe('0.1 -0 NaN 16777216 1e-45 3.4028235e+38 0.33333334');
    fc.assert(
      fc.property(fc.float(), (value) => Object.is(Math.fround(Number(format(value))), value)),
      { seed: 1, numRuns: 2000 },
    );
  });

  test('midnight keeps its clock only among finer times', () => {
    const midnightAmong = (step: number) =>
      timeFormatter(hold([{ name: 'a', values: [1, 2], times: Float64Array.of(0, step) }]))(0);
    expect([86_400_000, 3_600_000, 8].map(midnightAmong)).toEqual([
      '1970-01-01',
      '1970-01-01T00:00:00Z',
      '1970-01-01T00:00:00.000Z',
    ]);
  });

  test('a sparkline shows extreme values, and fits its width', () => {
    expect(sparkline([0, 7, 3], 10)).toBe('▁█▄');
    expect(sparkline([5, 5], 10)).toBe('▅▅');
    expect(sparkline([2n ** 63n, 2n ** 63n + 1n], 10)).toBe('▁█');
    expect(sparkline([-Number.MAX_VALUE, Number.MAX_VALUE], 10)).toBe('▁█');
    expect(sparkline([-Infinity, 1, 2, Infinity], 10)).toBe('▁▂▇█');
    expect(sparkline([1, 2, 8, 9, 1, 2], 3)).toBe('▁█▁');
  });
});

describe('searching in bounded memory', () => {
  test('a scan in chunks, of series in pieces, finds what an index finds', async () => {
    const values = fc.array(fc.constantFrom(0, 1, 1, 2, 2, 3, NaN), { maxLength: 30, size: 'max' });
    const pattern = fc.array(fc.nat(2), { minLength: 1, maxLength: 3 });
    const scope = {
      series: fc.constantFrom('ab', 'c'),
      start: fc.nat(20),
      end: fc.nat(90),
      minRange: fc.nat(2),
      latest: fc.boolean(),
    };
    const options = fc.record(
      { overlap: fc.boolean(), ties: fc.constantFrom('equal', 'position'), ...scope },
      { requiredKeys: [] },
    );
    const property = fc.asyncProperty(values, values, values, pattern, options, async (a, b, c, shape, settings) => {
      const index = await OrderIndex.build([
        { name: 'ab', values: [...a, ...b] },
        { name: 'c', values: c },
      ]);
      const pieces = [
        { name: 'ab', values: a },
        { name: 'ab', values: b, continues: true },
        { name: 'c', values: c },
      ];
      const asking = { engine: scanEngine(hold(pieces)), limits: NO_LIMITS };
      const question = { pattern: shape, ...settings, outlook: { steps: 2 } };
      for (const [kind, more] of [
        ['search', { values: { before: 2, after: 3 } }],
        ['count', { limit: 3 }],
      ])
        expect(await ask(asking, KINDS[kind], { ...question, ...more })).toEqual({
          ...(await index.ask(kind, { ...question, ...more })),
          version: undefined,
        });
      index.close();
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test.each([undefined, 1024, 1500, 2999])(
    'patterns beyond their share of a batch lose no match (limit %s)',
    async (limit) => {
      using index = await OrderIndex.build([...Array(3000).keys(), 0, 0, 0, 0]);
      const patterns = [[1, 2], [2, 1], [1, 1, 1], [1, 2, 3], ...Array(4200).fill([1, 3, 2, 4])];
      const results = [];
      async function onResult(_, { result }, chunks) {
        results.push({ ...result, matches: [] });
        for await (const chunk of chunks) results.at(-1).matches.push(...chunk);
      }
      await ask({ engine: engineOf(index), limits: NO_LIMITS, listener: { onResult } }, KINDS.search, {
        patterns,
        limit,
      });
      expect(results[0].count).toBe(limit ?? 2999);
      expect(results).toEqual((await index.ask('search', { patterns, limit })).results);
    },
  );
});

describe('a plot', () => {
  const plot = async (series: Series[], pattern: number[]) => {
    let svg;
    const onResult = async (query, finding) => (svg = await drawPlot(asking, query, [finding]));
    const asking = { engine: scanEngine(hold(series)), limits: NO_LIMITS, listener: { onResult } };
    await ask(asking, KINDS.search, { pattern });
    return svg;
  };
  const rising = (length: number) => Array.from({ length }, (_, index) => index);

  test('keeps names as text, and context within the series', async () => {
    const name = '<script>&"\x00';
    const svg = await plot(
      [
        { name: 'other', values: [9, 9, 9] },
        { name, values: [1, 3, 2, NaN, Infinity] },
      ],
      [1, 3, 2],
    );
    expect(svg).toContain('&#60;script&#62;&#38;&#34;\\u0000');
    expect(svg).not.toMatch(/<script|NaN|Infinity/);
    // Three lone points: the match's two ends, and the value after the gap.
    expect(svg.split('class="match"')[1]).toMatch(/class="context" d="(M[\d. ]+h0){3}"/);
  });

  test('is bounded in matches and in points', async () => {
    const many = await plot([{ name: 'a', values: rising(500) }], [1, 2]);
    expect(many).toContain('499 matches, the first 47 shown');
    expect(many.match(/class="match"/g)).toHaveLength(47);
    expect((await plot([{ name: 'a', values: rising(3000) }], rising(3000))).length).toBeLessThan(10_000);
  });
});
