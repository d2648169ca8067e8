import { expect, test } from 'vitest';

import { liveRows } from '../../lib/input/live/live-rows.js';
import { openSource } from '../../lib/input/source.js';

const DAY = Date.UTC(2024, 2, 14);
const NEXT = Date.UTC(2024, 2, 15);

async function read(content, options = {}, pieceLength = Infinity) {
  const bytes = Buffer.from(content);
  async function* stream() {
    for (let at = 0; at < bytes.length; at += pieceLength) yield bytes.subarray(at, at + pieceLength);
  }
  const rows = [];
  for await (const piece of liveRows(await openSource({ name: 'feed', stream: stream() }, options, 2))) {
    for (const { series, time, value } of piece) rows.push([series, time, value].filter((cell) => cell !== undefined));
  }
  return rows;
}

/** Two series' rows on the night when Berlin's clocks went back at 01:00 UTC. */
const autumn = (...clocks) => clocks.map((clock) => `a,2024-10-27 ${clock},1\nb,2024-10-27 ${clock},1\n`).join('');
const hoursOfAutumn = (...hours) =>
  hours.flatMap((hour) => ['a', 'b'].map((name) => [name, Date.UTC(2024, 9, 27) + hour * 3_600_000, 1]));

// prettier-ignore
const TWO_ROWS = [['a', DAY, 1.5], ['b', NEXT, -2]];

// prettier-ignore
test.each([
  ['bare values', '1.5\n\n-2\nNaN\n# note\n1e3', {}, [[1.5], [-2], [NaN], [1000]]],
  ['a gap first', 'null\n1\n', {}, [[NaN], [1]]],
  ['a named column', 'price\n"1,234.5"\n1,000\n', {}, [[1234.5], [1000]]],
  ['decimal commas under a name', 'Preis\n1,5\n2\n', {}, [[1.5], [2]]],
  ['decimal commas by the flag', '1,5\n2\n', { decimal: 'comma' }, [[1.5], [2]]],
  ['blank lines as gaps', '1\n\n2\n', { missing: [''] }, [[1], [NaN], [2]]],
  ['a sentinel', '1\n-999.0\n', { missing: ['-999'] }, [[1], [NaN]]],
  ['large whole numbers', '9007199254740993\n-9007199254740993\n', {}, [[2n ** 53n + 1n], [-(2n ** 53n) - 1n]]],
  ['time and value', '2024-03-14 00:00,1\n2024-03-15 00:00,\n', {}, [[DAY, 1], [NEXT, NaN]]],
  ['epoch and value', '1710374400 1\n1710460800 2\n', {}, [[DAY, 1], [NEXT, 2]]],
  ['series and value', 'a, 1\nb, 2\n', {}, [['a', 1], ['b', 2]]],
  ['series, time and value', 'a,2024-03-14,1.5\nb,2024-03-15,-2\n', {}, TWO_ROWS],
  ['a header that comes again', 'series,time,value\r\na,2024-03-14,1.5\r\nseries,time,value\r\nb,2024-03-15,-2\r\n', {}, TWO_ROWS],
  ['milliseconds', 'a 1710374400000 1.5\nb 1710460800000 -2\n', {}, TWO_ROWS],
  ['a row of units', 'series,time,value\n,,-\na,2024-03-14,1.5\nb,2024-03-15,-2\n', {}, TWO_ROWS],
  ['a delimiter at the end', 'sep=;\na;2024-03-14;1.5;\nb;2024-03-15;-2;\n', {}, TWO_ROWS],
  ['a gap in the first row', 'a,1710374400,\na,1710460800,2\n', {}, [['a', DAY, NaN], ['a', NEXT, 2]]],
  ['a gap first, after a name', 'time,site,level\n2024-03-14,A,\n2024-03-15,A,1\n', {}, [['A', DAY, NaN], ['A', NEXT, 1]]],
  ['a gap first, before a remark', 'time,level,note\n2024-03-14,,off\n2024-03-15,1,ok\n', {}, [[DAY, NaN], [NEXT, 1]]],
  ['a gap first, with no time', 'site,level\nA,\nA,1\n', {}, [['A', NaN], ['A', 1]]],
  ['only gaps', 'time,site,level\n2024-03-14,A,\n', {}, [['A', DAY, NaN]]],
  ['a long gap first', `level\n${'NA\n'.repeat(300)}1\n`, {}, [...Array(300).fill([NaN]), [1]]],
  ['a header of numbers, by the flag', 'time,7\n2024-03-14,1\n', { header: 1 }, [[DAY, 1]]],
  ['skipped columns', 'n,time,v\n0,2024-03-14,1\n', { skipColumns: 1 }, [[DAY, 1]]],
  ['time first', 'date,symbol,close\n2024-03-14,a,1.5\n2024-03-15,b,-2\n', {}, TWO_ROWS],
  ['a German spreadsheet', '\ufeffKurse;;\n\nName;Datum;Wert\na;14.03.2024;1,5\nb;15.03.2024;-2\n', {}, TWO_ROWS],
  ['UTF-16', Buffer.from('\ufeffa\t2024-03-14\t1.5\r\nb\t2024-03-15\t-2\r\n', 'utf16le'), {}, TWO_ROWS],
  ['chosen columns', 'd,o,c,s\n2024-03-14,7,1.5,a\n2024-03-15,7,-2,b\n', { column: 'c', by: 's' }, TWO_ROWS],
  ['a header in a comment', '# s d o c\na 2024-03-14 7 1.5\nb 2024-03-15 7 -2\n', { column: 'c' }, TWO_ROWS],
  ['a date order, once shown', 'a,03/14/2024,1\na,04/05/2024,2\n', {}, [['a', DAY, 1], ['a', Date.UTC(2024, 3, 5), 2]]],
  ['numbered series', '7,1710374400,1\n8,1710374400,2\n', {}, [['7', DAY, 1], ['8', DAY, 2]]],
  ['steps that are no times', 'a,0,1\na,1,2\n', {}, [['a', 1], ['a', 2]]],
  ['a series with no times', 'a\t\t1\nb\t2024-03-14\t2\n', {}, [['a', 1], ['b', DAY, 2]]],
  ['a remark after the value', '2024-03-14,1,ok\n2024-03-15,2,estimated\n', {}, [[DAY, 1], [NEXT, 2]]],
  ['no times, by the flag', 'é,2024-03-15,1\né,2024-03-14,2\n', { time: false }, [['é', 1], ['é', 2]]],
  ['local times, and one with an offset', '2024-03-14 01:00,1\n2024-03-15T00:00Z,2\n', { zone: 'Europe/Berlin' }, [[DAY, 1], [NEXT, 2]]],
  ['hourly rows as clocks go back', autumn('01:00', '02:00', '02:00', '03:00'), { zone: 'Europe/Berlin' }, hoursOfAutumn(-1, 0, 1, 2)],
  ['closer rows as clocks go back', autumn('02:00', '02:30', '02:30', '02:00', '02:30', '03:00'), { zone: 'Europe/Berlin' }, hoursOfAutumn(0, 0.5, 0.5, 1, 1.5, 2)],
  ['skipped lines', 'Run 7\n1\n', { skipLines: 1 }, [[1]]],
  ['nothing', '', {}, []],
])('reads %s, however the bytes arrive', async (_, content, options, expected) => {
  for (const pieceLength of [Infinity, 1, 5]) expect(await read(content, options, pieceLength)).toEqual(expected);
});

test.each([
  ['1\n2\nabc\n', /line 3: "abc" is not a number/],
  ['1,5\n', /several columns may hold the values.*--decimal comma/],
  ['date,open,close\n2024-03-14,1,2\n', /open \(2\), close \(3\). Choose one with --column/],
  [',date,close\n0,2024-03-14,1\n', /Choose one with --column/],
  ['a;1,234\n', /line 1: "1,234" in column 2 may be 1234 or 1.234/],
  ['a;1.234\n', /line 1: "1.234" in column 2 may be/],
  ['1.5\n1,5\n', /line 2: "1,5" is not a number with a decimal point/],
  ['a,01/02/2024,1\n', /line 1: .*--date-order dmy or --date-order mdy/],
  ['a,13/02/2024,1\na,02/14/2024,1\n', /line 2: .*no date in the order of the earlier rows/],
  ['a,2024-03-14,1\na,soon,2\n', /line 2: "soon" is not a time/],
  ['a,2024-03-14,1\na,2024-03-15,2,5\n', /line 2: the row has 4 cells/],
  ['a,2024-03-14,1\na,2024-03-15\n', /line 2: the row has 2 cells/],
  ['a,1\n,2\n', /line 2: the row names no series/],
  ['a,1\n"b,2\nc,3\n', /line 2: a quote is not closed/],
  ['"a\nb",2\n', /line 1: a quote is not closed/],
  ['a,2024-03-14,about 5\na,2024-03-15,6\n', /line 1: "about 5" in column 3 is a number with a mark/],
  ['{"value": 1}\n', /no JSON/],
  ['[1, 2, 3]\n', /no JSON/],
  ['one\ntwo\n', /found no row of values/],
])('refuses %j', async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

test('refuses a time that the zone skipped', () =>
  expect(read('2024-03-31 02:30,1\n', { zone: 'Europe/Berlin' })).rejects.toThrow(/line 1: clocks in .* skipped/));
