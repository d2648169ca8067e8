// The paper's definitions, written for clarity and sharing no code with the product.

const isGap = (value) => value === null || value !== value;

/** Under 'position', the later of two equal values is the greater. */
const less = (list, i, j, ties) => (ties === 'position' && i < j ? list[i] <= list[j] : list[i] < list[j]);

/** Equation 1. */
export function isomorphic(values, start, pattern, ties = 'equal') {
  for (let i = 0; i < pattern.length; i++) {
    if (isGap(values[start + i])) return false;
    for (let j = 0; j < i; j++) {
      if (less(pattern, i, j, ties) !== less(values, start + i, start + j, ties)) return false;
      if (less(pattern, j, i, ties) !== less(values, start + j, start + i, ties)) return false;
    }
  }
  return true;
}

/** The matches in a list of series laid end to end. */
export function matchesInSeries(seriesValues, pattern, { ties = 'equal', overlap = true, limit = Infinity } = {}) {
  const found = [];
  let origin = 0;
  for (const values of seriesValues) {
    for (let start = 0; start + pattern.length <= values.length && found.length < limit; start++) {
      if (!isomorphic(values, start, pattern, ties)) continue;
      found.push(origin + start);
      if (!overlap) start += pattern.length - 1;
    }
    origin += values.length;
  }
  return found;
}

export function matches(values, pattern, options) {
  return matchesInSeries([values], pattern, options);
}

/** Equation 2. */
export function orderOf(values, q) {
  return Array.from(values, (value, i) => {
    const before = Array.from(values.slice(Math.max(0, i - q + 1), i));
    const notAbove = before.filter((earlier) => earlier <= value);
    if (notAbove.length === 0) return 0.5;
    const predecessor = Math.max(...notAbove);
    return before.length - before.lastIndexOf(predecessor) + (predecessor < value ? 0.5 : 0);
  });
}

/** How many places in the order component satisfy Corollary 1 from x_j on (j counts from 1). */
export function rowsSatisfyingCorollary(values, pattern, q, fromJ) {
  const [text, own] = [orderOf(values, q), orderOf(pattern, q)];
  const wanted = own.slice(fromJ - 1);
  const allowed = (symbol, k) => symbol === wanted[k] || (wanted[k] % 1 !== 0 && symbol >= fromJ + k);
  return text.filter((_, at) => at + wanted.length <= text.length && wanted.every((_, k) => allowed(text[at + k], k)))
    .length;
}
