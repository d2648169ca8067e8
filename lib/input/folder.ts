import { readdir, type Dirent } from 'node:fs';
import { join } from 'node:path';
import { throwIfAborted } from '../base/errors.js';
import { fileError } from '../base/system/file-error.js';
import { readFile, realpath, stat } from '../base/system/fs.js';
import { refuseLakeTables, sortListing } from './formats/listing.js';
import type { ReadOptions } from './options.js';
import { escape, listOf, quote, type Report } from './report.js';
import type { Partition } from './source.js';

export interface FolderFile {
  path: string;
  /** The folders between the one that was given and the file, but for those of the partition. */
  folders: string[];
  partition: Partition;
}

/** What Hive and Spark write for a key that is null. */
const NO_VALUE = /^(__HIVE_DEFAULT_PARTITION__|NULL)$/;

function keyIn(folder: string): [string, string] | undefined {
  const [, key, value] = /^([^=]+)=(.*)$/s.exec(folder) ?? [];
  if (key === undefined) return undefined;
  const unescape = (text: string): string =>
    text.replace(/(%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
  return [unescape(key), NO_VALUE.test(value) ? '' : unescape(value)];
}

/** `part-2` before `part-10`, and the same in every locale. */
function inNaturalOrder(names: readonly string[]): string[] {
  const keyed = names.map((name) => [name.replace(/\d+/g, (digits) => digits.padStart(24, '0')) + `\0${name}`, name]);
  return keyed.sort(([one], [other]) => (one < other ? -1 : 1)).map(([, name]) => name);
}

function entriesOf(folder: string): Promise<Dirent[]> {
  return new Promise((resolve, reject) => {
    readdir(folder, { withFileTypes: true }, (error, entries) =>
      error ? reject(fileError('read', escape(folder), error)) : resolve(entries),
    );
  });
}

/** The data files in a folder and in those below it. */
export async function listFolder(root: string, { signal }: ReadOptions, report: Report): Promise<FolderFile[]> {
  const names: string[] = [];
  const others: string[] = [];
  const visited = new Set<string>();
  const visit = async (steps: readonly string[]): Promise<void> => {
    throwIfAborted(signal);
    const folder = join(root, ...steps);
    // A link may lead back up.
    const real = await realpath(folder).catch(() => folder);
    if (visited.has(real)) return;
    visited.add(real);
    const [files, below]: string[][] = [[], []];
    for (const entry of await entriesOf(folder)) {
      const kind = entry.isSymbolicLink() ? await stat(join(folder, entry.name)).catch(() => entry) : entry;
      // Writers of data sets keep their logs and unfinished parts in such folders.
      if (kind.isDirectory() && (!/^[._]/.test(entry.name) || keyIn(entry.name))) below.push(entry.name);
      else if (kind.isFile()) files.push(entry.name);
      else others.push([...steps, entry.name].join('/'));
    }
    for (const name of inNaturalOrder(files)) names.push([...steps, name].join('/'));
    for (const name of inNaturalOrder(below)) await visit([...steps, name]);
  };
  await visit([]);
  refuseLakeTables([...names, ...others], report);
  const read = (name: string): Promise<Buffer> =>
    readFile(join(root, name), signal).catch((error: unknown) => {
      throw fileError('read', escape(join(root, name)), error);
    });
  const { inputs, passedOver } = await sortListing(names, read);
  const named = listOf([...passedOver, ...others].map(quote));
  if (inputs.length === 0) throw report.error('FORMAT', `this folder has no data files${named && `, only ${named}`}.`);
  if (named) report.notice(`passed over what is no data: ${named}.`);
  return inputs.map((name) => {
    const steps = name.split('/').slice(0, -1);
    const partition = steps.map(keyIn).filter((key) => key !== undefined);
    return { path: join(root, name), folders: steps.filter((step) => !keyIn(step)), partition };
  });
}
