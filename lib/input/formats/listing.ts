import { posix } from 'node:path';
import { isDataEnding } from '../sniff/format.js';
import { hasSamples, parseHeader } from './recordings/wfdb-header.js';
import { MAX_LINE_LENGTH, Report } from '../report.js';

/** What systems, editors and cluster jobs leave behind. */
const LITTER =
  /(^|\/)(\.[^./]|~\$|__MACOSX\/|_delta_log\/|_temporary\/|(_SUCCESS|_(common_)?metadata|_(committed|started)_\d+|Thumbs\.db|desktop\.ini)$)/;
const ABOUT_THE_DATA =
  /(^|\/)((readme|licen[cs]e|copying|changelog|citation)([-_. ][^/]*)?|(sha\d*|md5)sums?(\.txt)?)$/i;
const WFDB_LISTS = /(^|\/)(RECORDS|ANNOTATORS)(-[^/.]*)?$/;
const NO_DATA = /\.(smi|md|rst|html?|xml|ya?ml|toml|ini|py|r|m|js|sh|ipynb|crc|png|jpe?g|gif|svg|pdf|docx?)$/i;

export interface Listing {
  inputs: string[];
  passedOver: string[];
}

function endingOf(name: string): string {
  return posix
    .extname(name.replace(/\.gz(ip)?$/i, ''))
    .slice(1)
    .toLowerCase();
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
