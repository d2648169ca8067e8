// Pearson's correlation, step for step as native/core/kernels/nearest/score_window.inl has it, so that both give one double.
import { rangeError } from '../../base/errors.js';
import { rankPattern } from './spearman.js';

type Numbers = ArrayLike<number | bigint>;

/** As MovePattern::kNorm. */
const SCORE_PARTS = 1e11;
const SUM_PARTS = 8;

/** Exact before it is rounded once, unless a BigInt meets a fraction. */
function riseFrom(from: number | bigint, to: number | bigint): number {
  if (typeof from === 'number' && typeof to === 'number') return to - from;
  const areWhole = Number.isInteger(Number(from)) && Number.isInteger(Number(to));
  return areWhole ? Number(BigInt(to) - BigInt(from)) : Number(to) - Number(from);
}

const totalOf = (parts: Float64Array): number =>
  parts[0] + parts[4] + (parts[2] + parts[6]) + (parts[1] + parts[5] + (parts[3] + parts[7]));

const parts = new Float64Array(SUM_PARTS);

function sumOfProducts(first: Float64Array, second: Float64Array): number {
  parts.fill(0);
  for (let i = 0; i < first.length; i++) parts[i % SUM_PARTS] += first[i] * second[i];
  return totalOf(parts);
}

/** Takes the mean off, and gives the sum of squares. */
function centre(rises: Float64Array): number {
  parts.fill(0);
  for (let i = 0; i < rises.length; i++) parts[i % SUM_PARTS] += rises[i];
  const mean = totalOf(parts) / rises.length;
  for (let i = 0; i < rises.length; i++) rises[i] -= mean;
  return sumOfProducts(rises, rises);
}

/**
 * Fills `centred` with the window at `first`, less its mean and on any scale, and gives the root of its sum of squares.
 * That is NaN if the window is flat, or has a gap or an infinity.
 */
export function centreWindow(values: Numbers, first: number, centred: Float64Array): number {
  const { length } = centred;
  for (let i = 0; i < length; i++) centred[i] = riseFrom(values[first], values[first + i]);
  const squares = centre(centred);
  if (squares > 2 ** -800 && squares < 2 ** 800) return Math.sqrt(squares);
  let widest = 0;
  for (let i = 0; i < length; i++) {
    // The difference of two doubles may overflow, but not that of their halves.
    const [from, to] = [values[first], values[first + i]];
    centred[i] = squares < 1 ? riseFrom(from, to) : Number(to) / 2 - Number(from) / 2;
    widest = Math.max(widest, Math.abs(centred[i]));
  }
  for (let i = 0; i < length; i++) centred[i] /= widest;
  return Math.sqrt(centre(centred));
}

export function pearsonScore(centred: Float64Array, root: number, units: Float64Array): number {
  const scaled = (sumOfProducts(centred, units) / root) * SCORE_PARTS;
  return (Math.sign(scaled) * Math.round(Math.abs(scaled)) + 0) / SCORE_PARTS;
}

/** A pattern less its mean, scaled so that its squares add up to 1. */
export function unitPattern(pattern: unknown, subject = 'the pattern'): Float64Array {
  // The same lengths are allowed, and a flat pattern is refused in the same words.
  const units = new Float64Array(rankPattern(pattern, subject).length);
  const root = centreWindow(pattern as Numbers, 0, units);
  if (Number.isNaN(root))
    throw rangeError(
      `Pearson's correlation cannot score ${subject}, which has an infinity or a value too large for a double.`,
    );
  return units.map((centred) => centred / root);
}
