// What a Watcher must give, from the definitions and sharing no code with the product.
import { isomorphic } from '../../oracle.js';
import { windowsInScope } from '../../query-oracle.js';

function midRanks(window, ties) {
  return window.map((value, i) => {
    const below = window.filter((other) => other < value).length;
    const equal = (list) => list.filter((other) => !(other < value) && !(other > value)).length;
    return ties === 'position' ? below + equal(window.slice(0, i)) : below + (equal(window) - 1) / 2;
  });
}

/** NaN for a window that is flat or has a gap. */
export function spearman(window, pattern, ties) {
  if (window.some((value) => value === null || value !== value)) return NaN;
  const [x, y] = [window, pattern].map((list) => midRanks(list, ties).map((rank) => rank - (list.length - 1) / 2));
  const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
  return dot(x, y) / Math.sqrt(dot(x, x) * dot(y, y));
}

/** The matches whose last value is in values[from, to), by that value and then by pattern. */
export function completed(values, patterns, { ties = 'equal', minScore } = {}, from = 0, to = values.length) {
  const found = [];
  for (let last = from; last < to; last++) {
    patterns.forEach((shape, pattern) => {
      const offset = last + 1 - shape.length;
      if (offset < 0) return;
      if (minScore === undefined) {
        if (isomorphic(values, offset, shape, ties)) found.push({ pattern, offset, score: 1 });
        return;
      }
      const score = spearman(Array.from(values.slice(offset, last + 1)), shape, ties);
      if (score >= minScore) found.push({ pattern, offset, score });
    });
  }
  return found;
}

/** The matches in all of `values` that the least range and `overlap` leave. */
export function kept(values, patterns, { overlap = true, minRange, minRelativeRange, ...options }) {
  const inScope = patterns.map(({ length }) =>
    windowsInScope([{ name: '', values }], length, { minRange, minRelativeRange }).map(({ position }) => position),
  );
  const taken = [];
  for (const match of completed(values, patterns, options)) {
    const { pattern, offset } = match;
    const overlaps = (other) => other.pattern === pattern && offset - other.offset < patterns[pattern].length;
    if (inScope[pattern].includes(offset) && (overlap || !taken.some(overlaps))) taken.push(match);
  }
  return taken;
}
