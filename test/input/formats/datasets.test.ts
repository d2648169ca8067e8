import { describe, expect, test } from 'vitest';
import { failure, read } from '../helpers.js';
import { byName } from './writers.js';

describe('.ts', () => {
  const file = (header: string, ...cases: string[]): string =>
    `#${'about '.repeat(900)}\n@problemName P\n${header}\n@data\n${cases.join('\n')}`;

  test('names a series by its class, case and dimension', async () => {
    const text = file('@univariate false\n@classLabel true up 2', '1,2:3,?,4:up', '5:6,7:2.0');
    expect(byName(await read(text, {}, 'x.ts'))).toEqual({
      'up/1/1': [1, 2],
      'up/1/2': [3, NaN, 4],
      '2.0/2/1': [5],
      '2.0/2/2': [6, 7],
    });
    expect(byName(await read(text, { column: 1 }, 'x.ts'))).toEqual({ 'up/1/1': [1, 2], '2.0/2/1': [5] });
  });

  test('a target is no value, and a last dimension no label', async () => {
    expect(byName(await read(file('@targetLabel true', '1,2:0.5'), {}, 'x.ts'))).toEqual({ 1: [1, 2] });
    expect(byName(await read('@problemName P\n@classLabel false\n@data\n1,2:3\n', {}, 'stdin'))).toEqual({
      '1/1': [1, 2],
      '1/2': [3],
    });
  });

  test('puts values in the order of their times', async () => {
    const timed = (line: string) => read(file('@timeStamps true\n@classLabel true a', `${line}:a`), {}, 'x.ts');
    expect(await timed('(2007-01-01 00:10:00,2),(2007-01-01 00:00:00,1)')).toMatchObject({
      values: [1, 2],
      times: ['2007-01-01', '2007-01-01T00:10:00'],
    });
    expect(await timed('(2001,1),(2003,?), (2002,2)')).toMatchObject({ values: [1, 2, NaN], times: undefined });
  });

  test.each([
    [file('@classLabel true a', '1,2'), /line 5: .*labels that the header declares/],
    [file('@classLabel true a', '1,2:3,4'), /labels that the header declares/],
    [file('@univariate true', '1:2'), /2 dimensions, but the file has 1/],
    [file('@timeStamps true', '(1,2),3'), /"3" is not a time and a value/],
    [file('', '1,x'), /VALUE .*"x"/],
    ['@problemName P\n', /does not end with a line @data/],
  ])('refuses case %#', async (text, message) => {
    expect(await failure(read(text, {}, 'x.ts'))).toMatch(message);
  });
});

describe('.tsf', () => {
  const file = (frequency: string, line: string): string =>
    `# c\r\n@relation R\r\n@attribute series_name string\r\n@attribute floor numeric\r\n@attribute start_timestamp date\r\n@frequency ${frequency}\r\n@data\r\n${line}\r\n`;

  test.each([
    ['monthly', ['2020-02-29T06:00:00', '2020-03-31T06:00:00']],
    ['quarterly', ['2020-04-30T06:00:00', '2020-07-31T06:00:00']],
    ['weekly', ['2020-02-07T06:00:00', '2020-02-14T06:00:00']],
    ['half_hourly', ['2020-01-31T06:30:00', '2020-01-31T07:00:00']],
    ['4_seconds', ['2020-01-31T06:00:04', '2020-01-31T06:00:08']],
  ])('steps %s', async (frequency, later) => {
    const result = await read(file(frequency, 'T1:9:2020-01-31 06-00-00:1,?,3'), {}, 'stdin');
    expect([byName(result), result.times]).toEqual([{ T1: [1, NaN, 3] }, ['2020-01-31T06:00:00', ...later]]);
  });

  test('says why it has no times, and refuses a line that does not fit', async () => {
    expect(await read(file('lunar', 'T:9:2020-01-31 06-00-00:1'))).toMatchObject({
      times: undefined,
      notices: expect.stringMatching(/"lunar" is unknown/),
    });
    expect(await failure(read(file('daily', 'T:9:2020-02-31 06-00-00:1')))).toMatch(/TIME .*line 8/);
    expect(await failure(read(file('daily', 'T:2020-01-31 06-00-00:1')))).toMatch(/must have 3 attributes/);
  });
});

describe('ARFF', () => {
  const file = (attributes: string[], ...rows: string[]): string =>
    `% c\n@RELATION r\n${attributes.map((text) => (text.startsWith('@') ? text : `@ATTRIBUTE ${text}`)).join('\n')}\n@DATA\n${rows.join('\n')}\n`;
  const steps = ['att1 numeric', 'att2 REAL', 'att3 integer'];

  test('attributes that count up are a series a row, without their target', async () => {
    const text = file([...steps, 'target {1,2}'], '1,?,3,2', '{1 5} % sparse', '7 8 9 1, {0.5}');
    expect(byName(await read(text, {}, 'x.arff'))).toEqual({ '2/1': [1, NaN, 3], '1/2': [0, 5, 0], '1/3': [7, 8, 9] });
    expect((await read(text, { column: 'att3' })).values).toEqual([3, 0, 9]);
    expect(await read(file([...steps, 'y numeric'], '1,2,3,4'))).toMatchObject({
      values: [1, 2, 3],
      notices: expect.stringMatching(/without "y"/),
    });
  });

  test('a relational attribute holds the dimensions', async () => {
    const across = file(['bag relational', ...steps, '@end bag', "class {'a b',c}"], "'1,2,3\\n4,5,6','a b'");
    expect(byName(await read(across))).toEqual({ 'a b/1/1': [1, 2, 3], 'a b/1/2': [4, 5, 6] });
    const down = file(['bag relational', 'x numeric', 'y numeric', '@end bag'], '"1,2\\n3,4\\n5,6"');
    expect(byName(await read(down))).toEqual({ '1/1': [1, 3, 5], '1/2': [2, 4, 6] });
  });

  test('any other file is a table, with the dates that its pattern gives', async () => {
    const text = file(
      ["'the day' date 'MM/dd/yyyy HHmm'", 'note string', 'v numeric'],
      "'02/01/2024 0930','it\\'s, 5%',2",
      "'01/02/2024 0930',?,1",
    );
    expect(await read(text)).toMatchObject({ values: [1, 2], times: ['2024-01-02T09:30:00', '2024-02-01T09:30:00'] });
    expect((await read(file(['t date', 'v numeric'], '2024-01-02T03:04:05,1'))).times).toEqual(['2024-01-02T03:04:05']);
  });

  test('a class that is a number is not taken for the values', async () => {
    expect((await read(file(['class {0,1}', 'v numeric'], '1,5', '0,6', '1,7'))).values).toEqual([5, 6, 7]);
  });

  test.each([
    [file(steps, '1,2'), /line 7: the header declares 3 attributes, but this row has 2/],
    [file(steps, '{3 1}'), /"3" is not an attribute's number/],
    [file(steps, "1,2,'3"), /never closed/],
    [file(['a complex'], '1'), /"complex" is no type/],
  ])('refuses case %#', async (text, message) => {
    expect(await failure(read(text))).toMatch(message);
  });
});

test.each(['x.ts', 'x.arff', 'x.xlsx', 'x.xls', 'x.edf'])('delimited text named %s is read as such', async (name) => {
  expect((await read('# c\n0       1\n1       2\n', { column: 2 }, name)).values).toEqual([1, 2]);
});
