import type { SeriesInfo } from '../../base/types.js';
import { asFlags, flagged } from '../../input/recall.js';
import { jsonText } from '../../output/escape.js';
import { formatBytes, formatCount } from '../../output/format-numbers.js';
import { timeFormatter } from '../../output/format-times.js';
import { fitName, tableHead, tableRow, widthOf } from '../../output/table-columns.js';
import { partOf } from '../../store/index-settings.js';
import type { Store } from '../../store/store.js';
import { placeOf } from '../../store/value-source.js';
import type { OpenFlags } from '../arguments/flags.js';
import { withIndex } from '../sources/open-index.js';
import { Output } from '../terminal/output.js';
import { statusOf } from '../writing/target-file.js';

const SERIES_SHOWN = 20;
const WIDEST_NAME = 100;

interface InfoFlags extends OpenFlags {
  json?: boolean;
  all?: boolean;
}

function facts({ info }: Store, fileBytes: number): string {
  const share = (bytes: number): string => `${Math.round((100 * bytes) / info.bytes)}%`;
  const bitsAValue = info.length > 0 ? `, ${((8 * info.bytes) / info.length).toFixed(2)} bits a value` : '';
  const [given, inferred] = ['given', 'inferred'].map((part) => asFlags(flagged(partOf(info.reading, part))));
  return Object.entries({
    values: `${formatCount(info.length)} (${info.type})`,
    gaps: formatCount(info.gaps),
    series: formatCount(info.series.length),
    window: info.window,
    'block size': info.blockSize,
    shards: info.shards,
    segments: info.segments,
    format: info.formatVersion,
    file: `${formatBytes(info.bytes)}${bitsAValue} (order ${share(info.csaBytes)}, deltas ${share(info.deltaBytes)})`,
    ...(fileBytes > info.bytes && { 'with log': formatBytes(fileBytes) }),
    memory: `${formatBytes(info.memoryBytes)} (${info.memoryMode === 'values' ? 'resident values' : info.memoryMode})`,
    kernel: info.kernel,
    ...(given && { 'read with': given }),
    ...(inferred && { inferred }),
  })
    .map(([name, value]) => `${name.padEnd(12)}${value}\n`)
    .join('');
}

function seriesTable(store: Store, listed: readonly SeriesInfo[]): string[] {
  const formatTime = timeFormatter(store);
  const titles = ['series', 'start', 'values', ...(listed.some(({ hasTimes }) => hasTimes) ? ['from', 'to'] : [])];
  const rows = listed.map(({ name, start, length }) => [
    fitName(name, WIDEST_NAME),
    String(start),
    formatCount(length),
    ...[start, start + length - 1].map((position) => (length > 0 ? formatTime(placeOf(store, position).time) : '')),
  ]);
  const columns = titles.map((title, column) => ({
    title,
    width: rows.reduce((widest, row) => Math.max(widest, widthOf(row[column])), title.length),
    alignRight: title === 'start' || title === 'values',
  }));
  return ['\n', tableHead(columns), ...rows.map((row) => tableRow(columns, row))];
}

function describe(store: Store, path: string, all = false): string[] {
  const listed = all ? store.listed : store.listed.slice(0, SERIES_SHOWN);
  const hidden = store.listed.length - listed.length;
  return [
    facts(store, Number(statusOf(path)?.size ?? 0)),
    ...(listed.length > 0 ? seriesTable(store, listed) : []),
    hidden > 0 ? `and ${formatCount(hidden)} more, which --all lists\n` : '',
  ];
}

export function info(path: string, flags: InfoFlags): Promise<void> {
  return withIndex(path, flags, async ({ values: store }) => {
    const output = new Output();
    for (const text of flags.json ? [jsonText(store.info), '\n'] : describe(store, path, flags.all))
      await output.write(text);
    await output.flush();
  });
}
