import { isDrawing, isLatest, type Reference, type State } from '../state/state.js';
import { counted, formatNumber } from '../text/format.js';
import { isFlat, patternOf, stretched } from './shape.js';
import { cut, type Source, type Stretch } from './source.js';

/** The numbers that are searched for. */
export interface Pattern {
  values: number[];
  /** Where they were taken from, unless they were drawn. */
  origin?: Stretch;
}

/** How far from a series' end to look for its latest values that make a shape. */
const LOOK_BACK = 500;

export function readTail(source: Source, series: string, length: number): Promise<Stretch> {
  return source.read({ series, length: length + LOOK_BACK });
}

/** Series often end in gaps, or in a value that is carried forward. */
export function lastShapeIn(tail: Stretch, length: number): Stretch | undefined {
  for (let to = tail.offset + tail.values.length; to - length >= tail.offset; to--) {
    const window = cut(tail, { from: to - length, to });
    if (!window.values.includes(null) && !isFlat(window.values)) return window;
  }
  return undefined;
}

async function readOrigin(source: Source, reference: Reference): Promise<Stretch> {
  const { series, length } = reference;
  const { maxValues } = source.limits;
  if (length > maxValues) throw new Error(`This server gives at most ${formatNumber(maxValues)} values at a time.`);
  const latest = isLatest(reference) ? lastShapeIn(await readTail(source, series, length), length) : undefined;
  const origin = latest ?? (await source.read(reference));
  if (origin.values.length === length) return origin;
  const place = isLatest(reference) ? '' : ' from there on';
  throw new Error(`“${series}” has ${counted(origin.values.length, 'value', 'values')}${place}, not ${length}.`);
}

export async function resolvePattern(source: Source, pattern: State['pattern']): Promise<Pattern> {
  if (isDrawing(pattern)) {
    return { values: pattern.stretch ? stretched(pattern.points, pattern.stretch) : pattern.points };
  }
  const origin = await readOrigin(source, pattern);
  return { values: patternOf(origin.values), origin };
}
