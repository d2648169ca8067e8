// Queries, and checks of their answers that share no code with the index.

const LIGHT_LENGTH = 20;
const HEAVY_LENGTH = 4;
const LIGHT_QUERIES = 10_000;
const HEAVY_QUERIES = 3;

/** Returns a function that gives whole numbers below its argument, the same ones in every run. */
export function seededPicker(seed) {
  let state = seed;
  return (bound) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % bound;
  };
}

function matchesAt(values, start, pattern) {
  for (let i = 1; i < pattern.length; i++) {
    for (let j = 0; j < i; j++) {
      if (Math.sign(values[start + i] - values[start + j]) !== Math.sign(pattern[i] - pattern[j])) return false;
    }
  }
  return true;
}

function countByScan(values, pattern) {
  let count = 0;
  for (let start = 0; start + pattern.length <= values.length; start++) if (matchesAt(values, start, pattern)) count++;
  return count;
}

/** Patterns are cut from the series, so each has a known match. */
export function makeWorkload(values) {
  const pick = seededPicker(1);
  const cut = (length) => {
    const position = pick(values.length - length);
    return { position, pattern: Array.from(values.subarray(position, position + length)) };
  };
  const light = Array.from({ length: LIGHT_QUERIES }, () => cut(LIGHT_LENGTH));
  const heavy = Array.from({ length: HEAVY_QUERIES }, () => {
    const { pattern } = cut(HEAVY_LENGTH);
    return { pattern, count: countByScan(values, pattern) };
  });
  return { light, heavy };
}

/** Every match is real and listed once, and the place that the pattern was cut from is among them. */
export function isRightSearch(values, { position, pattern }, reply) {
  const found = reply?.matches?.map((match) => match.position);
  return (
    found !== undefined &&
    reply.count === found.length &&
    (reply.truncated || found.includes(position)) &&
    found.every((start, at) => matchesAt(values, start, pattern) && (at === 0 || start > found[at - 1]))
  );
}
