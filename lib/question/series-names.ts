// Names in which `*` stands for any text.
import { firstWhere } from '../base/bisect.js';
import { NoSeriesError, SmiError } from '../base/errors.js';
import { eachInSteps, inWaves, PAUSE, type Steps } from '../base/work/steps.js';
import { eachOf, type SeriesList } from '../store/value-source.js';

const NAMES_PER_STEP = 1024;
const WILDCARDS_PER_STEP = 8;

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

interface Wildcard {
  text: string;
  parts: readonly string[];
  /** The longest of the parts. */
  key: string;
  isFound: boolean;
  /** Those that fit it and no earlier wildcard. */
  names: string[];
}

function wildcardOf(text: string): Wildcard {
  const parts = text.split(/\*+/);
  return { text, parts, key: parts.reduce((a, b) => (b.length > a.length ? b : a)), isFound: false, names: [] };
}

/** Searching all the names as one text for a wildcard's key is ten times as fast as trying each. */
function* tryOn(names: readonly string[], wildcards: readonly Wildcard[]): Steps {
  const [text, isTaken] = [names.map((name) => `${name}\n`).join(''), new Uint8Array(names.length)];
  let size = 0;
  const ends = names.map(({ length }) => (size += length + 1));
  yield* eachInSteps(wildcards.length, WILDCARDS_PER_STEP, (number) => {
    const wildcard = wildcards[number];
    for (let from = 0, hit; from < size && (hit = text.indexOf(wildcard.key, from)) >= 0;) {
      const place = hit;
      const at = firstWhere(names.length, (each) => ends[each] > place);
      from = ends[at];
      if (!fits(names[at], wildcard.parts)) continue;
      if (!isTaken[at]) wildcard.names.push(names[at]);
      [isTaken[at], wildcard.isFound] = [1, true];
    }
  });
}

/** The names that fit one of the texts, each once, in the order of the texts. Every text must fit some. */
export function* namesFitting(list: SeriesList, texts: Iterable<string>): Steps<string[]> {
  const wanted = Array.from(new Set(texts), (text) => {
    if (isWildcard(list, text)) return wildcardOf(text);
    if (list.find(text) === undefined) throw new NoSeriesError(text);
    return text;
  });
  const wildcards = wanted.filter((each) => typeof each !== 'string');
  for (const some of wildcards.length > 0 ? inWaves(eachOf(list.series), NAMES_PER_STEP) : []) {
    yield* tryOn(
      some.map(({ name }) => name),
      wildcards,
    );
    yield PAUSE;
  }
  const lost = wildcards.find(({ isFound }) => !isFound);
  if (lost) throw new SmiError('ERR_SMI_NO_SERIES', `No series has a name that fits ${JSON.stringify(lost.text)}.`);
  return [...new Set(wanted.flatMap((each) => (typeof each === 'string' ? each : each.names)))];
}
