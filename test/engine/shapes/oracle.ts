// The definitions of shape counting, window by window, sharing no code with the product.

const ascending = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

export function shapeOf(window, ties) {
  if (ties === 'position') {
    return window.map((value, i) => window.filter((other, j) => other < value || (other == value && j <= i)).length);
  }
  const distinct = [...new Set(window)].sort(ascending);
  return window.map((value) => distinct.indexOf(value) + 1);
}

function isWideEnough(window, { minRange = 0, minRelativeRange = 0 }) {
  if (minRange === 0 && minRelativeRange === 0) return true;
  const sorted = window.toSorted(ascending);
  const [low, high] = [sorted[0], sorted.at(-1)];
  const range = low == high ? 0 : Number(high - low);
  const largest = Math.max(Math.abs(Number(low)), Math.abs(Number(high)));
  return range >= minRange && (minRelativeRange === 0 || range >= minRelativeRange * largest);
}

/** Every window of this length in scope, as its values. */
function* windowsOf(series, length, scope) {
  const { start = 0, end = Infinity, from = -Infinity, to = Infinity } = scope;
  let origin = 0;
  for (const { name, values, times } of series) {
    const isChosen = scope.series === undefined || [scope.series].flat().includes(name);
    for (let at = 0; isChosen && at + length <= values.length; at++) {
      if (origin + at < start || origin + at + length > end) continue;
      if ((scope.from ?? scope.to) !== undefined && !(times?.[at] >= from && times[at + length - 1] < to)) continue;
      const window = Array.from(values.slice(at, at + length));
      if (window.every((value) => value === value) && isWideEnough(window, scope)) yield window;
    }
    origin += values.length;
  }
}

/** A map from each shape, as text, to its count. */
export function countsOf(series, length, ties, scope = {}) {
  const counts = new Map();
  for (const window of windowsOf(series, length, scope)) {
    const key = shapeOf(window, ties).join(' ');
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  return counts;
}

const parse = (key) => key.split(' ').map(Number);
const byRanks = (a, b) => a.reduce((order, rank, i) => order || rank - b[i], 0);

export function commonest(counts) {
  return Array.from(counts, ([key, count]) => ({ shape: parse(key), count })).sort(
    (a, b) => b.count - a.count || byRanks(a.shape, b.shape),
  );
}

export function entropyBits(counts) {
  const total = [...counts.values()].reduce((sum, count) => sum + count, 0);
  return [...counts.values()].reduce((sum, count) => sum + (count / total) * Math.log2(total / count), 0);
}

/** Both kinds, each as sorted lines of text. */
export function frequent(series, { minCount, maxLength, ties, ...scope }) {
  const found = { maximal: [], closed: [] };
  let counts = countsOf(series, 1, ties, scope);
  for (let length = 1; length <= maxLength; length++) {
    const longer = length < maxLength ? countsOf(series, length + 1, ties, scope) : new Map();
    const extensionCounts = new Map();
    for (const [key, count] of longer) {
      for (const part of [parse(key).slice(1), parse(key).slice(0, -1)]) {
        const shorter = shapeOf(part, ties).join(' ');
        extensionCounts.set(shorter, [...(extensionCounts.get(shorter) ?? []), count]);
      }
    }
    for (const [key, count] of counts) {
      if (count < minCount) continue;
      const line = lineOf({ shape: parse(key), count, cut: length === maxLength });
      const extensions = extensionCounts.get(key) ?? [];
      if (extensions.every((each) => each < minCount)) found.maximal.push(line);
      if (!extensions.includes(count)) found.closed.push(line);
    }
    counts = longer;
  }
  return { maximal: found.maximal.sort(), closed: found.closed.sort() };
}

export const lineOf = ({ shape, count, cut }) => `${shape.join(' ')}: ${count}${cut ? ' cut' : ''}`;
