// Resolves a question into probes: the patterns to look for, each with its own scope.
import { isCoded, outOfRange, rangeError, SmiError } from '../base/errors.js';
import type { Pattern, TypedArray } from '../base/types.js';
import { eachInSteps, listInSteps, type Steps } from '../base/work/steps.js';
import { horizonAt } from '../engine/outlook/horizon.js';
import { noTimesError, type ScopeSettings } from '../engine/scope/scope-settings.js';
import { Scope } from '../engine/scope/scope.js';
import { countOf } from '../output/format-numbers.js';
import { formatTime } from '../output/format-times.js';
import { offsetAt, placeOf, type SeriesList, seriesNamed } from '../store/value-source.js';
import { type Asking, type PatternQuery, type Probe, run, type Wording } from './asking.js';
import type { CheckedLike } from './fields.js';
import type { LikedWindow } from './replies.js';
import { isWildcard, namesFitting } from './series-names.js';

function locateLike(list: SeriesList, { series: name, time, offset, length }: CheckedLike): LikedWindow {
  const series = seriesNamed(list, name);
  const quoted = JSON.stringify(name);
  if (time !== undefined && !series.hasTimes)
    throw new SmiError('ERR_SMI_NO_TIMES', `Series ${quoted} has no times. Give an offset.`);
  const first = time === undefined ? (offset ?? Math.max(0, series.length - length)) : offsetAt(list, series, time);
  if (first + length <= series.length)
    return { position: series.start + first, ...placeOf(list, series.start + first), length };

  const left = Math.max(0, series.length - first);
  const from =
    time !== undefined ? ` from ${formatTime(time, list.zone)} on` : offset ? ` from offset ${offset} on` : '';
  const end = left === 0 && series.hasTimes && series.length > 0 ? list.timeAt(series, series.length - 1) : undefined;
  const ending = end === undefined ? '' : ` ends at ${formatTime(end, list.zone)}. It`;
  throw rangeError(
    `${quoted}${ending} has ${countOf(left, 'value')}${from}, so the window's length can be at most ${left}, not ${length}.`,
  );
}

function refuseGap(list: SeriesList, like: LikedWindow, values: TypedArray): void {
  const gap = values.findIndex((value) => Number.isNaN(value));
  if (gap < 0) return;
  const { series, offset, time } = placeOf(list, like.position + gap);
  const place = `offset ${offset}${time === undefined ? '' : ` (${formatTime(time, list.zone)})`}`;
  throw rangeError(
    `${JSON.stringify(series)} has a gap at ${place}, and a pattern cannot. Choose a window without one.`,
  );
}

/**
 * Narrows `scope` to the windows that end before `like` starts. If that has a time, they may lie in any series with
 * times. If not, nothing says when the other series happened, so they lie in its own.
 */
function pastScope({ position, series, time }: LikedWindow, scope: ScopeSettings): ScopeSettings {
  if (time !== undefined) return { ...scope, to: Math.min(time, scope.to), byTime: true };
  if (scope.series?.has(series) === false) {
    throw new SmiError(
      'ERR_SMI_NO_TIMES',
      `Series ${JSON.stringify(series)} has no times, so only its own values are known to be in its past.`,
    );
  }
  if (scope.byTime) throw noTimesError();
  return { ...scope, series: new Set([series]), end: Math.min(position, scope.end) };
}

/** Locating a window may unpack a packet of times. */
const LIKES_PER_STEP = 16;

const FIELD_WORDING: Wording = {
  field: (key) => `"${key}"`,
  pattern: (at) => (at === undefined ? 'The pattern' : `patterns[${at}]`),
};

/** Makes a pattern fit to be searched for. `subject` names it, and `stretchName` that field, if it is not. */
export type Prepare = (
  pattern: Pattern,
  query: PatternQuery,
  subject: string,
  stretchName: string,
) => Pick<Probe, 'pattern' | 'stretched'>;

/** With a window for each series that fits a name with `*`. */
export function* likesSpelledOut({ engine, limits }: Asking, likes: readonly CheckedLike[]): Steps<CheckedLike[]> {
  const all: CheckedLike[] = [];
  for (const like of likes) {
    const names = yield* namesFitting(engine.values, [like.series]);
    if (all.length + names.length > limits.maxBatch)
      throw outOfRange(`at most ${limits.maxBatch} windows`, 'a batch', all.length + names.length);
    for (const series of names) all.push({ ...like, series });
  }
  return all;
}

function* likeProbes(
  { engine: { values }, wording = FIELD_WORDING }: Asking,
  query: PatternQuery,
  prepare?: Prepare,
): Steps<Probe[]> {
  const likes = query.likes ?? [query.like!];
  if (isWildcard(values, likes[0]?.series ?? ''))
    throw new SmiError(
      'ERR_SMI_NO_SERIES',
      `No series is named ${JSON.stringify(likes[0].series)}. Only "likes" takes a name with * for many.`,
    );
  const probes = likes.map((): Probe => ({ pattern: [], where: query.where }));
  // One of a batch fails alone, unless no series has its name.
  const forEachSound = (perStep: number, work: (probe: Probe, at: number) => unknown): Steps =>
    eachInSteps(probes.length, perStep, (at) => {
      try {
        if (!probes[at].error) work(probes[at], at);
      } catch (error) {
        const isOwn = isCoded(error) && (error.code === 'ERR_SMI_OUT_OF_RANGE' || error.code === 'ERR_SMI_NO_TIMES');
        if (!isOwn || !query.likes) throw error;
        probes[at].error = { series: likes[at].series, code: error.code, message: error.message };
      }
    });
  yield* forEachSound(LIKES_PER_STEP, (probe, at) => (probe.like = locateLike(values, likes[at])));
  const windows = yield* values.excerpts(probes.length, (at) => {
    const { position = 0, length = 0 } = probes[at].like ?? {};
    return [position, position + length];
  });
  yield* forEachSound(1, (probe, at) => {
    const like = probe.like!;
    refuseGap(values, like, windows[at]);
    const subject = `The window of ${JSON.stringify(like.series)}`;
    Object.assign(probe, prepare?.(windows[at], query, subject, wording.field('stretch')) ?? { pattern: windows[at] });
    if (!query.past) return;
    probe.where = pastScope(like, query.where);
    // Its past may hold no series with times, which is this window's fault alone.
    if (probe.where.series) new Scope(values, probe.where);
    probe.horizon = horizonAt(values, like.position + like.length - 1);
  });
  return probes;
}

/** Names must have been spelled out. */
export function probesOf(asking: Asking, query: PatternQuery, prepare?: Prepare): Probe[] | Promise<Probe[]> {
  const { pattern, patterns = [pattern!], where } = query;
  const { wording = FIELD_WORDING } = asking;
  if (query.like ?? query.likes) return run(asking, likeProbes(asking, query, prepare));
  if (!prepare) return patterns.map((each) => ({ pattern: each, where }));
  const probeAt = (at: number): Probe => ({
    ...prepare(patterns[at], query, wording.pattern(query.patterns && at), wording.field('stretch')),
    where,
  });
  return run(asking, listInSteps(patterns.length, 1, probeAt));
}
