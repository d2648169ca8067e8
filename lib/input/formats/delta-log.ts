// A Delta Lake table keeps the files that it has removed or replaced. Only its log says which ones count.
import { listOf, quote, type Report } from '../report.js';

const IN_LOG = /^(.*\/)?_delta_log\/([^/]+)$/s;
const WAY_OUT = 'Save the table as plain Parquet or CSV.';

interface Action {
  add?: { path: string; partitionValues?: object; deletionVector?: object };
  remove?: { path: string };
  metaData?: { configuration?: Record<string, string> };
  protocol?: { minReaderVersion: number };
}

type Read = (name: string) => Promise<Buffer>;

function refusal(what: string, report: Report): Error {
  return report.error('FORMAT', `this Delta Lake table has ${what}, which cannot be read. ${WAY_OUT}`);
}

/** The files that the log has added and not removed, in the order of their adding. */
async function replay(root: string, log: readonly string[], read: Read, report: Report): Promise<string[]> {
  const commits = log.filter((name) => /^\d{20}\.json$/.test(name)).sort();
  const lastVersion = log.reduce((last, name) => Math.max(last, Number(/^(\d{20})\./.exec(name)?.[1] ?? 0)), 0);
  if (commits.length <= lastVersion) throw refusal('a log that lacks commits or needs a checkpoint', report);
  const live = new Map<string, NonNullable<Action['add']>>();
  let [mapping, version] = ['none', 1];
  for (const commit of commits) {
    const name = `${root}_delta_log/${commit}`;
    const lines = (await read(name)).toString().split('\n');
    try {
      const actions = lines.filter((line) => line.trim()).map((line) => JSON.parse(line) as Action);
      // The actions of a commit have no order, and one may replace a file's entry.
      for (const { remove } of actions) if (remove) live.delete(decodeURIComponent(remove.path));
      for (const { add, metaData, protocol } of actions) {
        if (add) live.set(decodeURIComponent(add.path), add);
        if (metaData) mapping = metaData.configuration?.['delta.columnMapping.mode'] ?? 'none';
        if (protocol) version = protocol.minReaderVersion;
      }
    } catch (error) {
      throw report.error(
        'FORMAT',
        `the Delta Lake log is damaged, in commit ${Number.parseInt(commit)}.`,
        undefined,
        error,
      );
    }
  }
  if (version > 3) throw refusal('a protocol after version 3', report);
  if (mapping !== 'none') throw refusal('column mapping', report);
  for (const [path, { deletionVector, partitionValues }] of live) {
    if (deletionVector) throw refusal('deletion vectors', report);
    if (Object.keys(partitionValues ?? {}).length > path.split('/').filter((step) => step.includes('=')).length) {
      throw refusal('partitions that its folders do not name', report);
    }
  }
  return [...live.keys()].map((path) => root + path);
}

/** Leaves of each Delta Lake table among `names` only the files of its latest version. */
export async function applyDeltaLogs(names: readonly string[], read: Read, report: Report): Promise<readonly string[]> {
  const logs = new Map<string, string[]>();
  for (const name of names) {
    const [, root = '', entry] = IN_LOG.exec(name) ?? [];
    if (entry && /^\d{20}\./.test(entry)) (logs.get(root) ?? logs.set(root, []).get(root)!).push(entry);
  }
  for (const [root, log] of logs) {
    const live = new Set(await replay(root, log, read, report));
    const present = new Set(names);
    const absent = [...live].filter((name) => !present.has(name)).map(quote);
    if (absent.length > 0) throw report.error('FORMAT', `this Delta Lake table lacks files: ${listOf(absent)}.`);
    const isOwn = (name: string): boolean =>
      name.startsWith(`${root}_delta_log/`) || live.has(name) || (name.startsWith(root) && name.endsWith('.parquet'));
    const stale = names.filter((name) => isOwn(name) && !live.has(name) && !name.startsWith(`${root}_delta_log/`));
    if (stale.length > 0)
      report.notice(`left out what the Delta Lake table no longer holds: ${listOf(stale.map(quote))}.`);
    names = [...names.filter((name) => !isOwn(name)), ...live];
  }
  return names;
}
