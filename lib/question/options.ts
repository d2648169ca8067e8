// The options of the library's lean calls, which are checked by the fields that questions have.
import { isCoded, wrongType } from '../base/errors.js';
import { callbackOf, isList, objectWith, signalOf, wholeNumber } from '../base/option-checks.js';
import { MAX_PATTERN_LENGTH } from '../base/sizes.js';
import { allocate } from '../base/values.js';
import type { Context } from '../base/work/meter.js';
import { listInSteps, type Steps } from '../base/work/steps.js';
import { type NearestSettings, type RankedProbe, rankedProbe } from '../engine/nearest/ranked-probe.js';
import { MOST_WINDOW_VALUES } from '../engine/outlook/windows.js';
import { EVERYWHERE, scopeSettings } from '../engine/scope/scope-settings.js';
import { Scope } from '../engine/scope/scope.js';
import { type SearchSettings, searchSettings } from '../engine/search/search-settings.js';
import type { ShapeCountingOptions } from '../engine/shapes/types.js';
import type { SeriesList } from '../store/value-source.js';
import {
  type Checked,
  checkerOf,
  type Checks,
  FIELDS,
  LIKE_FIELDS,
  OUTLOOK_FIELDS,
  SCOPE_FIELDS,
  WATCH_FIELDS,
} from './fields.js';
import { choice, SWITCH, whole } from './forms.js';
import { inZone, NO_LIMITS } from './limits.js';

export const SIGNAL = { signal: { form: { check: signalOf } } };
const SCOPED = { ...SCOPE_FIELDS, ...SIGNAL };
const { limit, overlap, ties } = FIELDS.search;
const { measure, minScore } = FIELDS.nearest;
const { length } = LIKE_FIELDS;

export function optionsOf<Table extends Checks>(fields: Table): (options: unknown, zone?: string) => Checked<Table> {
  const check = checkerOf(fields);
  return (options = {}, zone) => check(options, 'the options', inZone(NO_LIMITS, zone), '');
}

export const checkAbortOptions = optionsOf(SIGNAL);

export function checkScope(scope: object, zone: string | undefined): Checked<typeof SCOPE_FIELDS> {
  const given = Object.entries(scope).filter(([key]) => key in SCOPE_FIELDS);
  return optionsOf(SCOPE_FIELDS)(Object.fromEntries(given), zone);
}

const checkSearch = optionsOf({ limit, overlap, ties, ...SCOPED });
const USUAL_SEARCHES = [false, true].map((counting): [SearchSettings, Context] => [
  searchSettings({}, EVERYWHERE, counting),
  {},
]);

export function checkSearchOptions(options: unknown, zone?: string, counting = false): [SearchSettings, Context] {
  if (options === undefined) return USUAL_SEARCHES[Number(counting)];
  const given = checkSearch(options, zone);
  return [searchSettings(given, scopeSettings(given), counting), given];
}

function checkExclude(exclude: unknown): NearestSettings['exclude'] {
  if (typeof exclude !== 'object' || exclude === null)
    return wholeNumber(exclude, 'exclude', 0, Number.MAX_SAFE_INTEGER);
  const given = objectWith(['start', 'end'], exclude, 'exclude');
  const start = wholeNumber(given.start, 'exclude.start', 0, Number.MAX_SAFE_INTEGER);
  return { start, end: wholeNumber(given.end, 'exclude.end', start + 1, Number.MAX_SAFE_INTEGER) };
}

const RANKING = {
  measure,
  limit,
  minScore,
  overlap: FIELDS.nearest.overlap,
  exclude: { form: { check: checkExclude } },
  ...SCOPE_FIELDS,
};
export const checkNearestOptions = optionsOf({ ...RANKING, ...SIGNAL });
const checkItem = optionsOf({ pattern: { form: { check: (pattern: unknown) => pattern } }, ...RANKING });

/** Each item is a pattern, or an object with a pattern and options of its own. */
export function checkNearestItems(
  list: SeriesList,
  items: readonly unknown[],
  shared: Checked<typeof RANKING>,
): Steps<RankedProbe[]> {
  const { settings: where } = new Scope(list, scopeSettings(shared));
  return listInSteps(items.length, 1, (at) => {
    const [item, subject] = [items[at], `patterns[${at}]`];
    if (typeof item !== 'object' || item === null || isList(item)) return rankedProbe([item], shared, where, subject);
    if (!('pattern' in item)) throw wrongType('an array of numbers, or an object with a pattern,', subject, item);
    try {
      const own = checkItem(item, list.zone);
      return rankedProbe([own.pattern], { ...shared, ...own }, scopeSettings(own, where), subject);
    } catch (error) {
      // The option could be any of thousands, or the shared one.
      if (isCoded(error) && !error.message.includes(subject)) error.message = `In ${subject}: ${error.message}`;
      throw error;
    }
  });
}

export const checkOutlookOptions = optionsOf({
  length,
  steps: OUTLOOK_FIELDS.steps,
  relative: { form: SWITCH },
  ...SIGNAL,
});

const AROUND = { form: whole(0, MOST_WINDOW_VALUES) };
export const checkWindowsOptions = optionsOf({ length, before: AROUND, after: AROUND, ...SIGNAL });
export const checkSampleOptions = optionsOf({
  length,
  count: { form: whole(0, 2 ** 16) },
  seed: { form: whole(0, 2 ** 32 - 1) },
  ...SCOPED,
});

const COUNTING = {
  ties,
  memoryLimit: {
    form: {
      check: (bytes: unknown, subject: string) =>
        bytes === Infinity ? bytes : wholeNumber(bytes, subject, 1, Infinity),
    },
  },
  onProgress: { form: { check: callbackOf<ShapeCountingOptions['onProgress']> } },
  ...SCOPED,
};
export const checkEntropyOptions = optionsOf({ length: FIELDS.shapes.length, ...COUNTING });
export const checkShapesOptions = optionsOf({ length: FIELDS.shapes.length, limit, ...COUNTING });
export const checkFrequentOptions = optionsOf({
  minCount: { form: whole(1), required: true },
  kind: { form: choice({ maximal: 'maximal', closed: 'closed' } as const) },
  maxLength: { form: whole(1, MAX_PATTERN_LENGTH) },
  ...COUNTING,
});

export const checkWatchOptions = optionsOf(WATCH_FIELDS);
export const checkLiveWatchOptions = optionsOf({ ...WATCH_FIELDS, endsFrom: SCOPE_FIELDS.endsFrom, ...SIGNAL });

/** A copy, since the caller may change theirs while the values are read. All must be below `end`. */
export function checkPositions(positions: unknown, end: number): Float64Array {
  if (!isList(positions)) throw wrongType('an array of positions', 'positions', positions);
  const copy = allocate('float64', positions.length);
  for (let i = 0; i < copy.length; i++) {
    const position = positions[i] as number;
    copy[i] =
      Number.isInteger(position) && position >= 0 && position < end
        ? position
        : wholeNumber(position, `positions[${i}]`, 0, end - 1);
  }
  return copy;
}
