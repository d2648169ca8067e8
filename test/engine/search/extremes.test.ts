import { test } from 'vitest';

import { OrderIndex } from '../../../lib/index.js';
import { matchesInScope } from '../../query-oracle.js';
import { kernelSwitch } from '../../random-queries.js';
import { expectSame, randomFrom } from '../../support.js';

const eachKernel = kernelSwitch();

// Modulo 2^64 the two ends of a type are neighbours, so a step from one to the other may be coded as a small one.
test.each([
  [BigUint64Array, 0n, 2n ** 64n - 1n],
  [BigInt64Array, -(2n ** 63n), 2n ** 63n - 1n],
])('values at both ends of a %o come back as they were', async (Kind, least, greatest) => {
  const random = randomFrom(1);
  const series = Array.from({ length: 300 }, (_, i) => ({
    name: `s${i}`,
    values: Kind.from({ length: 1 + random(70) }, () =>
      i % 2 ? least + BigInt(random(900)) : greatest - BigInt(random(900)),
    ),
  }));
  for (const [i, { values }] of series.entries()) if (i % 3 === 0) values[0] = i % 2 ? greatest : least;
  using index = await OrderIndex.build(series);
  for (const kernel of eachKernel()) {
    expectSame(
      await index.extract(),
      series.flatMap(({ values }) => [...values]),
      kernel,
    );
    const pattern = [3, 1, 4, 2, 5, 7, 6];
    expectSame(await index.search(pattern), matchesInScope(series, pattern, {}), kernel);
    await index.verify();
  }
});
