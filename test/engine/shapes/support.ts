import { seriesOf, SHAPES } from '../../support.js';

export async function listed(shapes) {
  const all = [];
  for await (const shape of shapes) all.push(shape);
  return all;
}

export const pick = (random, choices) => choices[random(choices.length)];

/** Flat, rising and falling runs, long enough to be leapt, that start at and climb through the same few levels. */
export function runsOf(random, length) {
  const values = [];
  const motifs = Array.from({ length: 1 + random(4) }, () => ({
    start: 40 + 4 * random(6),
    step: pick(random, [0, 0, 1, -1, 2, 0.5, -0.5]),
    length: 6 + random(18),
  }));
  while (values.length < length) {
    const { start, step, length: usual } = pick(random, motifs);
    const size = usual + random(2) * random(6);
    for (let i = 0; i < size; i++) values.push(Math.floor(start + step * i));
    if (random(4) === 0) values.push(30 + random(40));
  }
  return values.slice(0, length);
}

const SMALL_KINDS = [Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Uint32Array];
const KINDS = [...SMALL_KINDS, Int32Array, Float32Array, Float64Array, Float64Array, BigInt64Array, BigUint64Array];

function asKind(Kind, numbers, random) {
  // Far from zero, where doubles cannot tell neighbours apart.
  if (Kind.name.startsWith('Big')) return Kind.from(numbers, (value) => BigInt(value) - 2n ** 62n);
  if (!Kind.name.startsWith('Float')) return Kind.from(numbers);
  const oddity = () => pick(random, [NaN, NaN, NaN, Infinity, -Infinity, -0, 0]);
  const rarity = pick(random, [20, 150, 1e9]);
  return Kind.from(numbers, (value) => (random(rarity) === 0 ? oddity() : value / 4));
}

/** A few series of one type, with `length` values in all. */
export function randomSeries(random, length) {
  const name = pick(random, Object.keys(SHAPES));
  const numbers = random(2) === 0 ? runsOf(random, length) : Array.from(seriesOf(name, length, random(1e6)));
  const values = asKind(pick(random, KINDS), numbers, random);
  const edges = [0, ...Array.from({ length: random(4) }, () => random(length + 1)), length].sort((a, b) => a - b);
  return edges.slice(1).map((end, i) => ({
    name: `s${i}`,
    values: values.slice(edges[i], end),
    times: i === 1 ? undefined : Float64Array.from({ length: end - edges[i] }, (_, at) => 1000 * at),
  }));
}

export function randomScope(random, series, length) {
  const parts = [
    () => ({ series: series.map(({ name }) => name).filter((_, i) => i === 0 || random(2) === 0) }),
    () => ({ start: random(length / 4), end: length - random(length / 4) }),
    () => (series[0].values.length > 0 ? { from: 1000 * random(20), to: 1000 * (20 + random(length)) } : {}),
    () => ({ minRange: pick(random, [1, 2, 5, 12]) }),
    () => ({ minRelativeRange: pick(random, [0.05, 0.2, 1.1]) }),
  ];
  return Object.assign({}, ...parts.filter(() => random(6) === 0).map((part) => part()));
}
