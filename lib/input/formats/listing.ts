import { posix } from 'node:path';
import type { ReadOptions } from '../options.js';
import { MAX_LINE_LENGTH, Report } from '../report.js';
import { endingOf, isDataEnding, stemOfPath } from '../sniff/format.js';
import { hasSamples, parseHeader } from './recordings/wfdb-header.js';

/** What systems, editors and cluster jobs leave behind. */
const LITTER =
  /(^|\/)(\.[^./]|~\$|__MACOSX\/|_temporary\/|(_SUCCESS|_(common_)?metadata|_(committed|started)_\d+|Thumbs\.db|desktop\.ini)$)/;
const ABOUT_THE_DATA =
  /(^|\/)((readme|licen[cs]e|copying|changelog|citation)([-_. ][^/]*)?|(sha\d*|md5)sums?(\.txt)?)$/i;
const WFDB_LISTS = /(^|\/)(RECORDS|ANNOTATORS)(-[^/.]*)?$/;
const NO_DATA = /\.(smi|md|rst|html?|xml|ya?ml|toml|ini|py|r|m|js|sh|ipynb|crc|png|jpe?g|gif|svg|pdf|docx?)$/i;

/** These keep files that they have removed or replaced, and only their logs say which ones count. */
const LAKE_TABLES: readonly [name: string, file: RegExp][] = [
  ['a Delta Lake', /(^|\/)_delta_log(\/|$)/],
  ['an Iceberg', /(^|\/)metadata\/[^/]*\.metadata\.json$/],
  ['a Hudi', /(^|\/)\.hoodie(\/|$)/],
];

export function refuseLakeTables(names: readonly string[], report: Report): void {
  const [kind] = LAKE_TABLES.find(([, file]) => names.some((name) => file.test(name))) ?? [];
  if (kind)
    throw report.error(
      'FORMAT',
      `this holds ${kind} table, whose log and features cannot be read. Export it as Parquet or CSV.`,
    );
}

export interface Listing {
  inputs: string[];
  passedOver: string[];
}

function withoutEnding(name: string): string {
  return name.slice(0, name.length - posix.extname(name).length);
}

/** The signal files and the segments' headers that a WFDB header names. Gives nothing if it has no samples. */
function filesNamedBy(name: string, bytes: Buffer): string[] | undefined {
  const folder = name.slice(0, -posix.basename(name).length);
  try {
    const header = parseHeader(bytes.toString('utf8', 0, MAX_LINE_LENGTH), new Report(name));
    if (!hasSamples(header)) return undefined;
    const { signals, segments } = header;
    const named = [...signals.map(({ fileName }) => fileName), ...segments.map((segment) => `${segment.name}.hea`)];
    return named.map((other) => folder + other).filter((other) => other !== name);
  } catch {
    // Reading it as an input will say what is wrong.
    return [];
  }
}

/**
 * Picks the inputs among the files of a folder or an archive, whose names have `/` between their parts. A file that
 * is read through a WFDB header is in neither list.
 */
export async function sortListing(names: readonly string[], read: (name: string) => Promise<Buffer>): Promise<Listing> {
  const candidates = names.filter(
    (name) => ![LITTER, ABOUT_THE_DATA, WFDB_LISTS, NO_DATA].some((kind) => kind.test(name)),
  );
  const headers = candidates.filter((name) => /\.hea$/i.test(name));
  const ofRecords = new Set<string>();
  const empty = new Set<string>();
  for (const name of headers) {
    const named = filesNamedBy(name, await read(name));
    if (!named) empty.add(name);
    for (const other of named ?? []) ofRecords.add(other);
  }
  // A record's annotations have its name, and any ending.
  const records = new Set(headers.map(withoutEnding));
  const free = candidates.filter(
    (name) => !ofRecords.has(name) && !empty.has(name) && (/\.hea$/i.test(name) || !records.has(withoutEnding(name))),
  );
  const known = free.filter((name) => isDataEnding(endingOf(name)));
  const inputs = new Set(
    known.length > 0 ? free.filter((name) => endingOf(name) === '' || isDataEnding(endingOf(name))) : free,
  );
  return { inputs: [...inputs], passedOver: names.filter((name) => !inputs.has(name) && !ofRecords.has(name)) };
}

/** Under `nameByFile`, by their paths, for files that have the same stem: as much of each path as tells them apart. */
export function distinctStems(
  files: readonly { path: string; stem: string }[],
  { nameByFile, merge }: ReadOptions,
): Map<string, string> {
  const [stems, groups] = [new Map<string, string>(), new Map<string, string[]>()];
  for (const { path, stem } of nameByFile && !merge ? files : [])
    if (!groups.get(stem)?.push(path)) groups.set(stem, [path]);
  for (const paths of [...groups.values()].filter(({ length }) => length > 1)) {
    const deepest = Math.max(...new Set(paths.map((path) => path.split('/').length)));
    const spellings = [stemOfPath, (path: string): string => posix.basename(path)].flatMap((nameOf) =>
      Array.from(
        { length: deepest },
        (_, depth) => (path: string) => [...path.split('/').slice(-depth - 1, -1), nameOf(path)].join('/'),
      ),
    );
    const spell = spellings.find((each) => new Set(paths.map(each)).size === paths.length);
    if (spell) for (const path of paths) stems.set(path, spell(path));
  }
  return stems;
}
