// The fields of a question that narrow it. They come from the library's tables, so a new one needs no edit here.
import { type Field, FIELDS, readField, SCOPE_FIELDS } from '../../question/fields.js';
import { NAMES, TIME_BOUND } from '../../question/forms.js';
import type { QuestionKind } from '../../question/types.js';
import type { NearestOptions, ScopeOptions } from '../../base/types.js';
import { parsePeriod, parseRange, parseScore } from '../text/parse.js';

const FILTER_FIELDS = { ...SCOPE_FIELDS, minScore: FIELDS.nearest.minScore, measure: FIELDS.nearest.measure };

export type FilterKey = keyof typeof FILTER_FIELDS;

/** The texts of each filter that is set, as they were typed. Only names may be several. */
export type FilterTexts = Readonly<Partial<Record<FilterKey, readonly string[]>>>;

export const FILTER_KEYS = Object.keys(FILTER_FIELDS) as readonly FilterKey[];

export function linkKeyOf(key: FilterKey): string {
  const { link = key }: Field = FILTER_FIELDS[key];
  return link;
}

/** Of a link's texts for a filter, those that count: each name once, or else the first. */
export function textsThatCount(key: FilterKey, texts: readonly string[]): string[] {
  return FILTER_FIELDS[key].form === NAMES ? [...new Set(texts)] : texts.slice(0, 1);
}

/** The part of a question that the texts stand for. On the page a date is a whole period, and `to` includes it. */
export function readFilter(key: FilterKey, texts: readonly string[]): object {
  const field: Field = FILTER_FIELDS[key];
  if (key === 'minScore') return { minScore: parseScore(texts[0]) };
  if (key === 'minRange') return parseRange(texts[0]);
  if (field.form !== TIME_BOUND) return readField(key, field, texts);
  const { start, end } = parsePeriod(texts[0]);
  return { [key]: key === 'to' ? end : start };
}

/** An empty list clears the filter. */
export function withFilter(filters: FilterTexts, key: FilterKey, texts: readonly string[]): FilterTexts {
  return { ...filters, [key]: texts.length > 0 ? texts : undefined };
}

/** The filters that a question of this kind takes, as its fields. */
export function filtersFor(
  kind: QuestionKind,
  filters: FilterTexts,
): ScopeOptions & Pick<NearestOptions, 'minScore' | 'measure'> {
  const question = {};
  for (const key of FILTER_KEYS) {
    const texts = filters[key];
    if (texts && key in FIELDS[kind]) Object.assign(question, readFilter(key, texts));
  }
  return question;
}
