// Names in which `*` stands for any text.
import { NoSeriesError, SmiError } from '../base/errors.js';
import { eachInSteps, type Steps } from '../base/work/steps.js';
import type { SeriesList } from '../store/value-source.js';

const TRIES_PER_STEP = 1 << 15;

/** `parts` are the texts between the stars. A regular expression would take exponential time over many stars. */
function fits(name: string, parts: readonly string[]): boolean {
  const [first, last] = [parts[0], parts[parts.length - 1]];
  if (!name.startsWith(first) || !name.endsWith(last)) return false;
  let at = first.length;
  for (let i = 1; i < parts.length - 1; i++) {
    const found = name.indexOf(parts[i], at);
    if (found < 0) return false;
    at = found + parts[i].length;
  }
  return at <= name.length - last.length;
}

/** A name may itself hold `*`, so the whole text is tried first. */
export function isWildcard(list: Pick<SeriesList, 'find'>, text: string): boolean {
  return text.includes('*') && list.find(text) === undefined;
}

/** The names that fit one of the texts, each once, in the order of the texts. Every text must fit some. */
export function* namesFitting(list: SeriesList, texts: Iterable<string>): Steps<string[]> {
  const wanted = Array.from(new Set(texts), (text) => {
    const parts = isWildcard(list, text) ? text.split(/\*+/) : undefined;
    if (!parts && list.find(text) === undefined) throw new NoSeriesError(text);
    return { text, parts, isFound: !parts, names: parts ? [] : [text] };
  });
  const wildcards = wanted.filter(({ parts }) => parts);
  // Looking a name up costs far more than trying it, so each is looked up once.
  yield* eachInSteps(
    wildcards.length && list.series.length,
    Math.ceil(TRIES_PER_STEP / (wildcards.length + 16)),
    (at) => {
      const { name } = list.series.at(at)!;
      let isTaken = false;
      for (const wildcard of wildcards) {
        if ((isTaken && wildcard.isFound) || !fits(name, wildcard.parts!)) continue;
        if (!isTaken) wildcard.names.push(name);
        isTaken = wildcard.isFound = true;
      }
    },
  );
  const lost = wildcards.find(({ isFound }) => !isFound);
  if (lost) throw new SmiError('ERR_SMI_NO_SERIES', `No series has a name that fits ${JSON.stringify(lost.text)}.`);
  return [...new Set(wanted.flatMap(({ names }) => names))];
}
