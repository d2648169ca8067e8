import { expect, test } from 'vitest';

import { runSync } from '../../lib/base/work/steps.js';
import { namesFitting } from '../../lib/question/series-names.js';
import { randomFrom } from '../support.js';

test('wildcards give the names that regular expressions do, in the order of the texts', () => {
  const random = randomFrom(1);
  const textOf = (letters, most) =>
    Array.from({ length: random(most) }, () => letters[random(letters.length)]).join('');
  const names = [...new Set(Array.from({ length: 9000 }, () => textOf('ab\n', 10)))];
  const list = { series: names.map((name) => ({ name })), find: (name) => names.find((each) => each === name) };
  for (let round = 0; round < 60; round++) {
    const texts = Array.from({ length: 1 + random(12) }, () => `${textOf('ab\n*', 3)}*${textOf('ab\n', 3)}`);
    const fitting = texts
      .map((text) => RegExp(`^${text.replaceAll('*', '.*')}$`, 's'))
      .map((form) => names.filter((name) => form.test(name)));
    expect(runSync(namesFitting(list, texts)).join()).toBe([...new Set(fitting.flat())].join());
  }
  expect(() => runSync(namesFitting(list, ['*', 'c*']))).toThrow('fits "c*"');
});
