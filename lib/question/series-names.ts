// Names in which `*` stands for any text.
import { NoSeriesError, SmiError } from '../base/errors.js';
import { eachInSteps, PAUSE, type Steps } from '../base/work/steps.js';
import type { SeriesList } from '../store/value-source.js';

const NAMES_PER_STEP = 2048;

/** `parts` are the texts between the stars. A regular expression would take exponential time over many stars. */
function fits(name: string, parts: readonly string[]): boolean {
  const [first, last] = [parts[0], parts[parts.length - 1]];
  let at = first.length;
  for (let i = 1; i < parts.length - 1; i++) {
    const found = name.indexOf(parts[i], at);
    if (found < 0) return false;
    at = found + parts[i].length;
  }
  return name.startsWith(first) && name.endsWith(last) && at <= name.length - last.length;
}

/** A name may itself hold `*`, so the whole text is tried first. */
export function isWildcard(list: Pick<SeriesList, 'find'>, text: string): boolean {
  return text.includes('*') && list.find(text) === undefined;
}

/** The names that fit one of the texts, each once. Every text must fit some. */
export function* namesFitting(list: SeriesList, texts: Iterable<string>): Steps<string[]> {
  const names = new Set<string>();
  for (const text of new Set(texts)) {
    if (!isWildcard(list, text)) {
      if (list.find(text) === undefined) throw new NoSeriesError(text);
      names.add(text);
      continue;
    }
    const parts = text.split(/\*+/);
    let found = false;
    yield* eachInSteps(list.series.length, NAMES_PER_STEP, (i) => {
      const { name } = list.series.at(i)!;
      if (fits(name, parts)) found = !!names.add(name);
    });
    if (!found) throw new SmiError('ERR_SMI_NO_SERIES', `No series has a name that fits ${JSON.stringify(text)}.`);
    yield PAUSE;
  }
  return [...names];
}
