// Resolves a question into probes: the patterns to look for, each with its own scope.
import { isCoded, outOfRange, SmiError, rangeError } from '../base/errors.js';
import { type Horizon, horizonAt } from '../engine/outlook/horizon.js';
import { countOf, formatCount } from '../output/format-numbers.js';
import { scopeSettings } from '../engine/scope/scope-settings.js';
import { Scope } from '../engine/scope/scope.js';
import { MAX_NEAREST_LENGTH } from '../base/sizes.js';
import { seriesNamed } from '../store/value-source.js';
import type { Pattern, ScopeOptions } from '../base/types.js';
import { eachInSteps, type Steps } from '../base/work/steps.js';
import { type Asking, mapInGroups, run, type Wording } from './asking.js';
import { fitToRoom, type PatternQuery, type Query } from './check-question.js';
import type { CheckedLike } from './fields.js';
import { locateLike, pastScope, refuseGap } from './like.js';
import type { CountResult, LikedWindow } from './replies.js';
import { isWildcard, namesFitting } from './series-names.js';
import { READER } from './source.js';
import { stretchShape } from './stretch.js';

export interface Probe {
  pattern: Pattern;
  scope: ScopeOptions;
  /** The window that the pattern came from. Ranking leaves it out. */
  like?: LikedWindow;
  /** With `past`. */
  horizon?: Horizon;
  /** One of `likes` that has no answer. It is not searched for. */
  error?: CountResult['error'];
}

const LIKES_AT_ONCE = 64;

const FIELD_WORDING: Wording = {
  field: (key) => `"${key}"`,
  pattern: (at) => (at === undefined ? 'The pattern' : `patterns[${at}]`),
};

export function hasWildcards({ source }: Asking, query: Query): boolean {
  const { values } = source[READER];
  const names = query.series ?? [];
  const likes = query.kind === 'shapes' ? [] : (query.likes ?? []);
  return names.some((name) => isWildcard(values, name)) || likes.some(({ series }) => isWildcard(values, series));
}

function* likesSpelledOut({ source, room }: Asking, likes: readonly CheckedLike[]): Steps<CheckedLike[]> {
  const all: CheckedLike[] = [];
  for (const like of likes) {
    const names = yield* namesFitting(source[READER].values, [like.series]);
    if (all.length + names.length > room.maxBatch)
      throw outOfRange(`at most ${room.maxBatch} windows`, 'a batch', all.length + names.length);
    for (const series of names) all.push({ ...like, series });
  }
  return all;
}

/** The same query, with the names that fit in place of those with `*`. */
export async function spellOutNames<Asked extends Query>(asking: Asking, query: Asked): Promise<Asked> {
  const series = query.series && (await run(asking, namesFitting(asking.source[READER].values, query.series)));
  const named = series ? { ...query, series, scope: { ...query.scope, series } } : query;
  if (named.kind === 'shapes' || !named.likes) return named;
  return fitToRoom({ ...named, likes: await run(asking, likesSpelledOut(asking, named.likes)) }, asking.room) as Asked;
}

const isFlat = (pattern: Pattern): boolean => Array.from<unknown>(pattern).every((value) => value === pattern[0]);

/** The pattern as it is ranked against. `subject` names it if it has no score. */
function rankable(
  given: Pattern,
  { stretch: length, measure }: PatternQuery,
  subject: string,
  wording: Wording,
): Pattern {
  const refuse = (flaw: string): never => {
    throw rangeError(`${subject} ${flaw}`);
  };
  const stretchName = wording.field('stretch');
  const needsFinite = length !== undefined || measure === 'pearson';
  if (needsFinite && Array.from(given, Number).some((value) => Math.abs(value) === Infinity))
    refuse(
      `has an infinite value, or one too large for a double, which ${length === undefined ? "Pearson's correlation cannot score" : `${stretchName} cannot interpolate`}.`,
    );
  const pattern = length === undefined ? given : stretchShape(given, length);
  if (pattern.length < 2 || pattern.length > MAX_NEAREST_LENGTH) {
    const wayOut = pattern.length > 1 ? ` With ${stretchName} N it is squeezed to N.` : '';
    refuse(
      `has ${countOf(pattern.length, 'value')}, and nearest takes 2 to ${formatCount(MAX_NEAREST_LENGTH)}.${wayOut}`,
    );
  }
  if (!isFlat(pattern)) return pattern;
  return refuse(
    isFlat(given)
      ? 'is flat, so nothing is more or less like it. An exact search finds flat windows.'
      : `is flat once ${stretchName} has made it ${countOf(pattern.length, 'value')}. Keep more of them.`,
  );
}

async function probeLike(asking: Asking, query: PatternQuery, asked: CheckedLike): Promise<Probe> {
  const { source, signal, wording = FIELD_WORDING } = asking;
  const { values } = source[READER];
  if (isWildcard(values, asked.series))
    throw new SmiError(
      'ERR_SMI_NO_SERIES',
      `No series is named ${JSON.stringify(asked.series)}. Only "likes" takes a name with * for many.`,
    );
  // A name that no series has is a fault of the whole question.
  seriesNamed(values, asked.series);
  const probe: Probe = { pattern: [], scope: query.scope };
  try {
    const like = (probe.like = locateLike(values, asked));
    const window = await source.extract(like.position, like.position + like.length, { signal });
    refuseGap(values, like, window);
    const subject = `The window of ${JSON.stringify(like.series)}`;
    probe.pattern = query.kind === 'nearest' ? rankable(window, query, subject, wording) : window;
    if (!query.past) return probe;
    const scope = pastScope(like, query.scope);
    // Its past may hold no series with times, which is this window's fault alone.
    if (scope.series) new Scope(values, scopeSettings({ ...scope }));
    return {
      ...probe,
      scope,
      horizon: horizonAt(values, like.position + like.length - 1),
    };
  } catch (error) {
    const isOwn = isCoded(error) && (error.code === 'ERR_SMI_OUT_OF_RANGE' || error.code === 'ERR_SMI_NO_TIMES');
    if (!isOwn || !query.likes) throw error;
    return { ...probe, error: { series: asked.series, code: error.code, message: error.message } };
  }
}

function* rankableProbes({ wording = FIELD_WORDING }: Asking, query: PatternQuery, probes: Probe[]): Steps<Probe[]> {
  yield* eachInSteps(probes.length, 1, (at) => {
    const subject = wording.pattern(query.patterns && at);
    probes[at].pattern = rankable(probes[at].pattern, query, subject, wording);
  });
  return probes;
}

/** Names must have been spelled out. */
export function probesOf(asking: Asking, query: PatternQuery): Probe[] | Promise<Probe[]> {
  const { pattern, patterns, like, likes, scope } = query;
  if (like ?? likes) return mapInGroups(likes ?? [like!], LIKES_AT_ONCE, (each) => probeLike(asking, query, each));
  const probes = (patterns ?? [pattern!]).map((each): Probe => ({ pattern: each, scope }));
  return query.kind === 'nearest' ? run(asking, rankableProbes(asking, query, probes)) : probes;
}
