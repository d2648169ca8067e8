import { outOfRange } from '../../errors.js';
import { pastScope } from '../../fronts/past-scope.js';
import type { OrderIndex, Pattern, ScopeOptions } from '../../index.js';
import { HttpError } from '../http-error.js';
import type { LikedWindow } from '../replies.js';
import type { Details, LikeQuery } from '../../question/check-question.js';
import { seriesNamed } from '../requests/query-string.js';
import type { Answering } from './answering.js';
import { addValues } from './value-answers.js';

/** What a query looks for, and where. */
export interface Sought {
  patterns: readonly Pattern[];
  scope: ScopeOptions;
  liked?: LikedWindow;
}

function positionOf(index: OrderIndex, { series: name, time, offset, length }: LikeQuery): number {
  const series = seriesNamed(index, name);
  const end = series.start + series.length;
  let position = offset === undefined ? Math.max(series.start, end - length) : series.start + offset;
  if (time !== undefined) position = index.positionAt(name, time) ?? end;
  if (position + length <= end) return position;
  const left = `at most ${Math.max(0, end - position)}, the values of ${JSON.stringify(name)} from there on,`;
  throw outOfRange(left, 'like.length', length);
}

/** Takes the pattern from the index. */
export async function soughtLike(
  answering: Answering,
  asked: LikeQuery,
  scope: ScopeOptions,
  values?: Details['values'],
): Promise<Sought> {
  const { index, signal } = answering;
  const position = positionOf(index, asked);
  const like: LikedWindow = { position, ...index.resolve(position), length: asked.length };
  const pattern = await index.extract(position, position + like.length, { signal });
  const gap = pattern.findIndex((value) => Number.isNaN(value));
  if (gap >= 0) {
    const message = `${JSON.stringify(like.series)} has a gap at offset ${like.offset + gap}. Choose a window without one.`;
    throw new HttpError(400, 'ERR_SMI_OUT_OF_RANGE', message);
  }
  if (values) await addValues(answering, [like], like.length, values);
  return { patterns: [pattern], scope: asked.past ? pastScope(index, position, scope) : scope, liked: like };
}
