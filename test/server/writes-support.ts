import { OrderIndex } from '../../lib/index.js';
import { orderIndexPlugin } from '../../lib/server/index.js';
import { newApp } from './support.js';

export const START = [
  { name: 'a', values: Int32Array.of(1, 5, 2), times: [1, 2, 3] },
  { name: 'b', values: Int32Array.of(4, 4, 9), times: [1, 2, 3] },
];

/** Each series as its [time, value] rows. */
export async function rowsOf(source) {
  using index = await OrderIndex.open(source);
  const [values, times] = [await index.extract(), await index.times(0, index.length)];
  const rowsIn = ({ start, length }) => Array.from({ length }, (_, at) => [times[start + at], values[start + at]]);
  return Object.fromEntries(index.series.map((series) => [series.name, rowsIn(series)]));
}

/** The same after some writes, which must all be legal, worked out on plain arrays. */
export function modelAfter(writes) {
  const model = Object.fromEntries(
    START.map(({ name, values, times }) => [name, times.map((time, at) => [time, values[at]])]),
  );
  for (const [route, body] of writes) {
    if (route === 'remove') delete model[body.series];
    if (route === 'trim') for (const name in model) model[name] = model[name].slice(-body.keep);
    if (route !== 'append') continue;
    for (const { name, values, times } of body.series) {
      const kept = (model[name] ?? []).filter(([time]) => !times.includes(time));
      model[name] = [...kept, ...times.map((time, at) => [time, values[at]])].sort(([x], [y]) => x - y);
    }
  }
  return model;
}

export const row = (name, time, value, more = {}) => [
  'append',
  { series: [{ name, values: [value], times: [time] }], ...more },
];

export async function serveWrites(indexes, options = {}) {
  const app = newApp();
  await app.register(orderIndexPlugin, {
    indexes: typeof indexes === 'string' ? { data: indexes } : indexes,
    writeToken: 'w',
    ...options,
  });
  const send = async ([route, payload], token = 'w') => {
    const headers = { authorization: `Bearer ${token}` };
    const reply = await app.inject({ method: 'POST', url: `/indexes/data/${route}`, headers, payload });
    return { status: reply.statusCode, ...reply.json() };
  };
  const metric = async (name) =>
    Number(new RegExp(`^${name}\\S* (\\S+)`, 'm').exec((await app.inject('/metrics')).body)[1]);
  return { app, send, metric };
}
