// Every front writes one file at once, while writers are killed, the disk fails, and the file is followed and copied.
import { execFile } from 'node:child_process';
import { copyFile, readFile } from 'node:fs/promises';
import { setTimeout } from 'node:timers/promises';
import { isDeepStrictEqual, promisify } from 'node:util';

import { expect, onTestFinished, test } from 'vitest';

import { LiveIndex, OrderIndex } from '../../lib/index.js';
import { oneOf } from '../random-queries.js';
import { writeIndex } from '../server/support.js';
import { rowsOf } from '../server/writes-support.js';
import { randomFrom } from '../support.js';
import { commandFront, httpFront, libraryFront } from './writing-fronts.js';

const HOUR = 3_600_000;
const FIRST = Date.UTC(2024, 0, 1);

/** One writer. It has a series of its own, and adds its rows to a shared one too, at times of its own. */
class Author {
  /** Every state that its rows have had or were to have: those of its own series, and its share of the other. */
  states = [{ own: [], shared: [] }];
  /** The last state that is known to be stored. */
  stored = 0;
  outcomes = [];

  constructor(name, number, random) {
    Object.assign(this, { name, number, random });
  }

  stateIn(rows) {
    const shared = rows.shared.filter(([time]) => time > FIRST && ((time - FIRST) / HOUR) % 4 === this.number);
    return { own: rows[this.name] ?? [], shared };
  }

  /** A random write, and the state that it leads to. */
  next() {
    const { name, random } = this;
    const { own, shared } = this.states[this.stored];
    const choice = own.length < 3 ? 9 : random(16);
    if (choice === 0) return [['remove', { series: name }], { own: [], shared }];
    if (choice === 1) return [['trim', { series: name, keep: 2 }], { own: own.slice(-2), shared }];
    if (choice === 2) return [['trim', { series: name, since: own.at(-2)[0] }], { own: own.slice(0, -2), shared }];
    const time = FIRST + (4 * this.states.length + this.number) * HOUR;
    // Now and then enough rows for a fold.
    const count = choice === 3 && this.number < 2 ? 25_000 : 1;
    const rows = Array.from({ length: count }, (_, at) => [time + at, random(99)]);
    if (choice === 4) rows.unshift([own[0][0], random(99)]);
    const kept = own.filter(([held]) => held !== rows[0][0]);
    const series = [
      { name, values: rows.map(([, value]) => value), times: rows.map(([held]) => held) },
      { name: 'shared', values: [this.number], times: [time] },
    ];
    const state = { own: [...kept, ...rows].sort(([a], [b]) => a - b), shared: [...shared, [time, this.number]] };
    return [['append', { series, existing: 'replace' }], state];
  }

  async write(front, path) {
    const { own, shared } = this.states[this.stored];
    const [write, state] =
      own.length > 1000 ? [['trim', { series: this.name, keep: 3 }], { own: own.slice(-3), shared }] : this.next();
    const [before, number] = [this.states[this.stored], this.states.push(state) - 1];
    const outcome = await front.send(write);
    this.outcomes.push(outcome);
    expect(['done', 'killed', 'ERR_SMI_IO', 'ERR_SMI_UNCERTAIN']).toContain(outcome);
    const found = outcome === 'done' ? state : this.stateIn(await rowsOf(path));
    if (outcome !== 'ERR_SMI_IO' && isDeepStrictEqual(found, state)) this.stored = number;
    else expect(isDeepStrictEqual(found, before), `${this.name}: ${outcome}`).toBe(true);
  }
}

/** By programs that read to the end, and by ones that take the size first. */
const COPIERS = [
  (from, to) => promisify(execFile)('cp', [from, to]).then(() => to),
  (from, to) => copyFile(from, to).then(() => to),
  (from) => readFile(from),
];

test('every copy, and the file in the end, holds what was acknowledged before it', async () => {
  const path = await writeIndex([{ name: 'shared', values: [0], times: [FIRST] }]);
  const failures = [];
  await using follower = await LiveIndex.open(path, { readOnly: true, onError: (error) => failures.push(error) });
  const fronts = [libraryFront, httpFront, commandFront].map((make, at) => make(path, randomFrom(at)));
  onTestFinished(() => fronts.forEach((front) => front.kill()));
  const authors = ['library', 'http', 'command'].map((name, at) => new Author(name, at, randomFrom(10 + at)));
  let [isOver, copies] = [false, 0];

  const write = async (author, at) => {
    const random = randomFrom(20 + at);
    for (let count = 1; count <= [150, 150, 14][at]; count++) {
      const writing = author.write(fronts[at], path);
      if (count % [30, 30, 5][at] === 3)
        await Promise.race([writing, setTimeout(random(at < 2 ? 8 : 400))]).then(fronts[at].kill);
      await writing;
      if (at < 2) await setTimeout(random(20));
    }
  };
  const copy = async (random) => {
    for (; !isOver; copies++) {
      const stored = authors.map((author) => author.stored);
      const rows = await rowsOf(await oneOf(random, COPIERS)(path, `${path}.copy`));
      for (const [at, author] of authors.entries()) {
        const found = author.stateIn(rows);
        expect(
          author.states.slice(stored[at]).some((state) => isDeepStrictEqual(state, found)),
          author.name,
        ).toBe(true);
      }
      await setTimeout(random(30));
    }
  };
  await Promise.all([Promise.all(authors.map(write)).finally(() => (isOver = true)), copy(randomFrom(1))]);
  for (const front of fronts) front.kill();

  await using last = await LiveIndex.open(path);
  const { version } = await last.append([{ series: 'last', value: 1 }]);
  using index = await OrderIndex.open(path);
  await index.verify();
  expect([index.version, await follower.refresh(), failures]).toEqual([version, version, []]);
  using followed = follower.snapshot();
  expect([followed.series, await followed.extract()]).toEqual([index.series, await index.extract()]);
  const rows = await rowsOf(path);
  for (const author of authors) expect(author.stateIn(rows)).toEqual(author.states[author.stored]);
  expect(authors.flatMap(({ outcomes }) => outcomes)).toEqual(expect.arrayContaining(['done', 'killed', 'ERR_SMI_IO']));
  expect(copies).toBeGreaterThan(COPIERS.length);
});
