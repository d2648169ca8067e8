// The data files that the questions are about.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';

export const DAY = 86_400_000;

/** One row a day from 2020-01-01. Steps are small whole numbers, so that there are ties. */
function walk(name: string, first: number, days: number, seed: number, gaps: number[] = []): string[] {
  let value = first;
  return Array.from({ length: days }, (_, day) => {
    seed = (seed * 48_271) % 2_147_483_647;
    value += (seed % 7) - 3;
    const date = new Date(Date.UTC(2020, 0, 1) + day * DAY).toISOString().slice(0, 10);
    return `${name},${date},${gaps.includes(day) ? '' : value}`;
  });
}

/** OLD stops on 2020-04-29, and the others on 2020-07-18. GAPPY ends in a gap, and SWING goes below zero. */
const PANEL = [
  'symbol,date,price',
  ...walk('AA', 200, 200, 11),
  ...walk('AB', 300, 200, 222),
  ...walk('GAPPY', 150, 200, 3333, [50, 51, 198, 199]),
  ...walk('OLD', 100, 120, 44_444),
  ...walk('SWING', -2, 200, 555_555),
];

/** Each is written to NAME.csv, and read with its flags. */
export const DATA = {
  sp500: {
    text: readFileSync(resolve(__dirname, '../../node_modules/vega-datasets/data/sp500-2000.csv'), 'utf8'),
    flags: ['--column=close'],
  },
  panel: { text: `${PANEL.join('\n')}\n`, flags: ['--column=price', '--by=symbol'] },
  /** Integers that doubles cannot tell apart. */
  large: {
    text: ['value', ...[0, 2, 9, 4, 18, 5, 7, 14, 9, 23, 1].map((step) => 2n ** 62n + BigInt(step)), ''].join('\n'),
    flags: ['--column=value'],
  },
  /** The first fall is exactly 7%. It has no times. */
  falls: { text: 'value\n100\n93\n50\n', flags: ['--column=value'] },
};
