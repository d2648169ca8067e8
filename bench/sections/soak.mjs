// Minutes of searches mixed with aborts, bad requests and reloads: no answer may be wrong, and memory must stay level.
import { copyFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { goal, sum, table } from '../measure.mjs';
import { COUNT, percentile, repeatFor, SEARCH, startServer } from '../serving/client.mjs';
import { isRightSearch, makeWorkload, seededPicker } from '../serving/workload.mjs';

const MB = 1e6;
const RELOADS = 30;
/** Memory is level if the last third of the run is at most this far above the middle third. */
const LEVEL = { share: 0.05, bytes: 16 * MB };

const BAD_REQUESTS = [
  [SEARCH, '{"pattern":', 400],
  [SEARCH, { pattern: [1, null] }, 400],
  [COUNT, { patterns: [[1, 2], []] }, 400],
  ['/indexes/other/search', { pattern: [1] }, 404],
  ['/indexes/data/values?start=9&end=1', undefined, 400],
];

/** Each kind of client: a step that resolves to whether the server did right. */
function clientSteps(server, values) {
  const { light, heavy } = makeWorkload(values);
  const pick = seededPicker(2);
  const anyOf = (list) => list[pick(list.length)];
  return {
    async searches() {
      const query = anyOf(light);
      return isRightSearch(values, query, (await server.call(SEARCH, { pattern: query.pattern })).body);
    },
    async batches() {
      const queries = Array.from({ length: 1 + pick(50) }, () => anyOf(light));
      const { body } = await server.call(SEARCH, { patterns: queries.map(({ pattern }) => pattern) });
      return queries.every((query, at) => isRightSearch(values, query, body.results?.[at]));
    },
    async counts() {
      const { pattern, count } = anyOf(heavy);
      return (await server.call(COUNT, { pattern })).body.count === count;
    },
    async ranges() {
      const start = pick(values.length);
      const end = Math.min(values.length, start + pick(2000));
      const { body } = await server.call(`/indexes/data/values?start=${start}&end=${end}`);
      return isDeepStrictEqual(body.values, Array.from(values.subarray(start, end)));
    },
    async aborts() {
      const { pattern } = anyOf(heavy);
      // Without overlaps a count needs every position, so it is still running when the client leaves.
      return server.call(COUNT, { pattern, overlap: false }, AbortSignal.timeout(1 + pick(30))).then(
        ({ status }) => status === 200,
        ({ name }) => name === 'AbortError',
      );
    },
    async badRequests() {
      const [path, body, status] = anyOf(BAD_REQUESTS);
      return (await server.call(path, body)).status === status;
    },
  };
}

/** Puts a good file in place, or every third time a bad one, which the server must refuse. */
async function reloadOnce(server, indexPath, servedPath, round) {
  const bad = round % 3 === 2;
  const next = `${servedPath}.next`;
  await (bad ? writeFile(next, 'not an index') : copyFile(indexPath, next));
  await rename(next, servedPath);
  return Boolean(await server.ask('reload')) === bad;
}

function judgeMemory(samples) {
  const third = Math.max(1, Math.floor(samples.length / 3));
  const median = (part) =>
    percentile(
      part.map(({ rss }) => rss),
      0.5,
    );
  const [middle, last] = [median(samples.slice(-2 * third, samples.length - third)), median(samples.slice(-third))];
  return {
    middleRssMb: middle / MB,
    lastRssMb: last / MB,
    rssMb: samples.map(({ rss }) => Math.round(rss / MB)),
  };
}

async function soak(server, { indexPath, servedPath, values, seconds }) {
  const [done, wrong, memory] = [{}, {}, []];
  async function tally(kind, step) {
    const right = await step().catch(() => false);
    done[kind] = (done[kind] ?? 0) + 1;
    if (!right) wrong[kind] = (wrong[kind] ?? 0) + 1;
  }
  const clients = Object.entries(clientSteps(server, values)).map(([kind, step]) =>
    repeatFor(seconds, kind === 'searches' ? 16 : 1, () => tally(kind, step)),
  );
  const reloads = repeatFor(seconds, 1, async () => {
    await tally('reloads', () => reloadOnce(server, indexPath, servedPath, memory.length));
    await sleep((seconds * 1000) / RELOADS);
    memory.push(await server.ask('memory'));
  });
  await Promise.all([...clients, reloads]);
  return { seconds, done, wrong, ...judgeMemory(memory) };
}

function report({ done, wrong, middleRssMb, lastRssMb }, seconds) {
  table(
    `A soak of ${seconds} seconds`,
    ['', 'count', 'wrong or failed'],
    [
      ...Object.entries(done).map(([kind, total]) => [kind, total, wrong[kind] ?? 0]),
      ['MB of memory, middle third', middleRssMb, ''],
      ['MB of memory, last third', lastRssMb, ''],
    ],
  );
  goal('wrong or failed in the soak', sum(Object.values(wrong)), '≤', 0);
  goal(
    'growth in the soak, MB',
    lastRssMb - middleRssMb,
    '≤',
    Math.round(Math.max(LEVEL.share * middleRssMb, LEVEL.bytes / MB)),
  );
}

/** Throws if the server dies. */
export async function run({ walkIndex, walk, folder, quick }) {
  const [indexPath, servedPath, seconds] = [await walkIndex(), join(folder, 'data.smi'), quick ? 15 : 300];
  await copyFile(indexPath, servedPath);
  const server = await startServer(servedPath);
  try {
    report(await soak(server, { indexPath, servedPath, values: walk, seconds }), seconds);
  } finally {
    await server.stop();
  }
}
