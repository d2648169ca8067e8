// The definitions of scope, nearest and outlook, written for clarity and sharing no code with the product.
import { isomorphic } from './oracle.js';

const isGap = (value) => value === null || value !== value;

/** A finite number's shortest decimal, in units of 10^-400. */
function inDecimal(value) {
  const [, whole, fraction = '', exponent = 0] = /^(-?\d+)(?:\.(\d+))?(?:e(.+))?$/.exec(String(value));
  return BigInt(whole + fraction) * 10n ** BigInt(400 - fraction.length + Number(exponent));
}

/** A range is met if it is in doubles, or exactly in the decimals as written. */
function hasRange(low, high, least, share) {
  const range = low === high ? 0 : Number(high - low);
  const largest = Math.abs(Number(low)) > Math.abs(Number(high)) ? low : high;
  const needed = Math.max(least, share && share * Math.abs(Number(largest)));
  if (range >= needed) return true;
  if (!(range > 0.999 * needed)) return false;
  const [written, size] = [inDecimal(high) - inDecimal(low), inDecimal(largest < 0 ? -largest : largest)];
  return written >= inDecimal(least) && written * inDecimal(1) >= inDecimal(share) * size;
}

/** Each window of the series that has no gap and meets the scope, as its position and values. */
export function windowsInScope(seriesList, length, scope = {}) {
  const { series, from, to, start = 0, end = Infinity, minRange = 0, minRelativeRange = 0, latest, endsFrom } = scope;
  const windows = [];
  let origin = 0;
  for (const { name, values, times } of seriesList) {
    const named = series === undefined || [series].flat().includes(name);
    for (let offset = 0; named && offset + length <= values.length; offset++) {
      const position = origin + offset;
      if (position < start || position + length > end) continue;
      if (from !== undefined && !(times?.[offset] >= from)) continue;
      if (to !== undefined && !(times?.[offset + length - 1] < to)) continue;
      if (endsFrom !== undefined && !(times?.[offset + length - 1] >= endsFrom)) continue;
      const next = offset + length;
      if (latest && next < values.length && origin + next < end && (to === undefined || times[next] < to)) continue;
      const window = values.subarray?.(offset, offset + length) ?? values.slice(offset, offset + length);
      if (window.some(isGap)) continue;
      if (minRange > 0 || minRelativeRange > 0) {
        const [low, high] = [window.reduce((a, b) => (b < a ? b : a)), window.reduce((a, b) => (b > a ? b : a))];
        if (!hasRange(low, high, minRange, minRelativeRange)) continue;
      }
      windows.push({ position, window });
    }
    origin += values.length;
  }
  return windows;
}

export function matchesInScope(seriesList, pattern, { ties, overlap = true, limit = Infinity, ...scope } = {}) {
  const found = [];
  for (const { position, window } of windowsInScope(seriesList, pattern.length, scope)) {
    const clashes = !overlap && position < found.at(-1) + pattern.length;
    if (found.length < limit && !clashes && isomorphic(window, 0, pattern, ties)) found.push(position);
  }
  return found;
}

/** Twice each mid-rank's distance from the mean rank: a whole number. */
function deviations(values) {
  const order = Array.from(values.keys()).sort((a, b) => (values[a] < values[b] ? -1 : +(values[a] > values[b])));
  const result = [];
  for (let first = 0, end = 0; first < order.length; first = end) {
    while (end < order.length && values[order[end]] == values[order[first]]) end++;
    for (let k = first; k < end; k++) result[order[k]] = first + 1 + end - (order.length + 1);
  }
  return result;
}

const product = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0);

/** Any finite number as a whole number of 2^-shift. */
function exactly(value) {
  if (typeof value === 'bigint' || Number.isInteger(value)) return [BigInt(value), 0];
  const bits = new BigUint64Array(Float64Array.of(Math.abs(value)).buffer)[0];
  const [exponent, fraction] = [Number(bits >> 52n), bits % 2n ** 52n];
  return [BigInt(Math.sign(value)) * (exponent ? fraction + 2n ** 52n : fraction), 1075 - Math.max(1, exponent)];
}

/** Pearson's correlation in exact arithmetic, rounded to 11 places at the end. NaN where there is none. */
export function pearson(first, second) {
  const lists = [first, second].map((list) => Array.from(list));
  if (lists.flat().some((value) => !Number.isFinite(Number(value)))) return NaN;
  const [x, y] = lists.map((list) => {
    const parts = list.map(exactly);
    const most = Math.max(...parts.map(([, shift]) => shift));
    return parts.map(([whole, shift]) => whole << BigInt(most - shift));
  });
  const total = (list) => list.reduce((sum, value) => sum + value, 0n);
  const moment = (a, b) => BigInt(a.length) * total(a.map((value, i) => value * b[i])) - total(a) * total(b);
  const [covariance, variances] = [moment(x, y), moment(x, x) * moment(y, y)];
  if (variances === 0n) return NaN;
  const size = Math.round(Math.sqrt(Number(((covariance * covariance) << 200n) / variances) / 2 ** 200) * 1e11);
  return (covariance < 0n ? 0 - size : size) / 1e11;
}

export function nearestInScope(seriesList, pattern, options = {}) {
  const { limit = 10, minScore = -1, overlap = false, exclude, measure, ...scope } = options;
  const shares = (a, b) => Math.abs(a - b) < pattern.length;
  const isExcluded = (position) =>
    typeof exclude === 'object'
      ? position < exclude.end && position + pattern.length > exclude.start
      : exclude !== undefined && shares(position, exclude);
  const wanted = deviations(pattern);
  const scored = windowsInScope(seriesList, pattern.length, scope)
    .map(({ position, window }) => {
      if (measure === 'pearson') {
        const score = pearson(window, pattern);
        return { position, score, top: BigInt(Math.round((score || 0) * 1e11)), bottom: 1n };
      }
      const own = deviations(window);
      const [covariance, variance] = [product(own, wanted), product(own, own)];
      const score = covariance / Math.sqrt(variance * product(wanted, wanted));
      return { position, score, top: BigInt(covariance) * BigInt(Math.abs(covariance)), bottom: BigInt(variance) };
    })
    .filter(({ position, score }) => score >= minScore && !isExcluded(position))
    .sort((a, b) => Number(b.top * a.bottom - a.top * b.bottom) || a.position - b.position);
  const chosen = [];
  for (const { position, score } of scored) {
    if (chosen.length >= limit) break;
    if (overlap || !chosen.some((other) => shares(other.position, position))) chosen.push({ position, score });
  }
  return chosen;
}

/**
 * The windows of one pattern in each of its lengths, ranked together: those that are listed, the floor, and those that
 * an outlook follows. `exclude` is a range.
 */
export function signalsInScope(seriesList, patterns, { limit = 10, minScore = -1, overlap = false, ...options } = {}) {
  const windows = patterns.flatMap((pattern) =>
    nearestInScope(seriesList, pattern, { ...options, minScore, limit: Infinity, overlap: true }).map((each) => ({
      ...each,
      length: pattern.length,
    })),
  );
  return chooseAmong(windows, { limit, minScore, overlap });
}

/** Of all windows that reach `minScore`, each with a position, a length and a score. */
export function chooseAmong(windows, { limit, minScore, overlap }) {
  const endOf = ({ position, length }) => position + length;
  // Equal scores from different sums may differ in their last digit.
  const byScore = (a, b) => (Math.abs(a.score - b.score) < 1e-15 ? 0 : b.score - a.score);
  const bestFirst = (list) => list.toSorted((a, b) => byScore(a, b) || a.position - b.position || a.length - b.length);
  const [best, taken] = [[], new Set()];
  for (const window of bestFirst(windows)) {
    const places = Array.from({ length: window.length }, (_, at) => window.position + at);
    if (best.length >= limit || places.some((place) => taken.has(place))) continue;
    best.push(window);
    for (const place of places) taken.add(place);
  }
  const floor = best.length === limit ? best.at(-1).score : minScore;
  const reaching = windows.filter((window) => byScore(window, { score: floor }) <= 0);
  const signals = [];
  for (const window of reaching.toSorted((a, b) => endOf(a) - endOf(b) || b.score - a.score || a.length - b.length))
    if (signals.length === 0 || window.position >= endOf(signals.at(-1))) signals.push(window);
  const followed = overlap === true ? reaching : signals;
  return { listed: overlap === false ? best : bestFirst(followed).slice(0, limit), floor, followed };
}

export function placeOf(seriesList, position) {
  for (const { name, values, times } of seriesList) {
    if (position < values.length) return { name, values, times, offset: position };
    position -= values.length;
  }
}

export function windowsAround(seriesList, positions, { length, before = 0, after = 0 }) {
  return Array.from(positions, (position) => {
    const { values, offset } = placeOf(seriesList, position);
    return Float64Array.from({ length: before + length + after }, (_, i) => Number(values[offset - before + i] ?? NaN));
  });
}

/** `until` is the position of the last value that may be read. */
export function outlookAfter(seriesList, positions, { length, steps, relative = false, until = undefined }) {
  return Array.from({ length: steps }, (_, i) => {
    const changes = Array.from(positions, (position) => {
      const { name, values, times, offset } = placeOf(seriesList, position);
      if (until !== undefined) {
        const [edge, at] = [placeOf(seriesList, until), offset + length + i];
        if (!(name === edge.name ? at <= edge.offset : times?.[at] <= edge.times?.[edge.offset])) return NaN;
      }
      const [last, later] = [values[offset + length - 1], values[offset + length + i]];
      return later === undefined ? NaN : Number(later - last) / (relative ? Math.abs(Number(last)) : 1);
    })
      .filter(Number.isFinite)
      .sort((a, b) => a - b);
    const quartiles = [1, 2, 3].map((quarter) => {
      const place = ((changes.length - 1) * quarter) / 4;
      return changes[Math.floor(place)] * (1 - (place % 1)) + changes[Math.ceil(place)] * (place % 1);
    });
    const countOf = (test) => changes.filter(test).length;
    return { step: i + 1, count: changes.length, rose: countOf((x) => x > 0), fell: countOf((x) => x < 0), quartiles };
  });
}
