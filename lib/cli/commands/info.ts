import type { OrderIndex, SeriesInfo } from '../../index.js';
import { fitName, tableHead, tableRow, widthOf } from '../../output/table-columns.js';
import { jsonText } from '../../output/escape.js';
import type { OpenFlags } from '../arguments/flags.js';
import { formatBytes, formatCount } from '../../output/format-numbers.js';
import { withIndex } from '../sources/open-index.js';
import { Output } from '../terminal/output.js';
import { timeFormatter } from '../../output/format-times.js';
import { asFlags, flagged, partOf } from '../../live/appended-files/remembered-reading.js';
import { READER } from '../../store/reader.js';

const SERIES_SHOWN = 20;
const WIDEST_NAME = 100;

interface InfoFlags extends OpenFlags {
  json?: boolean;
  all?: boolean;
}

function facts({ info }: OrderIndex): string {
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
    memory: `${formatBytes(info.memoryBytes)} (${info.memoryMode === 'values' ? 'resident values' : info.memoryMode})`,
    kernel: info.kernel,
    ...(given && { 'read with': given }),
    ...(inferred && { inferred }),
  })
    .map(([name, value]) => `${name.padEnd(12)}${value}\n`)
    .join('');
}

function seriesTable(index: OrderIndex, listed: readonly SeriesInfo[]): string[] {
  const formatTime = timeFormatter(index[READER].values);
  const titles = ['series', 'start', 'values', ...(listed.some(({ hasTimes }) => hasTimes) ? ['from', 'to'] : [])];
  const rows = listed.map(({ name, start, length }) => [
    fitName(name, WIDEST_NAME),
    String(start),
    formatCount(length),
    ...[start, start + length - 1].map((position) => (length > 0 ? formatTime(index.resolve(position).time) : '')),
  ]);
  const columns = titles.map((title, column) => ({
    title,
    width: rows.reduce((widest, row) => Math.max(widest, widthOf(row[column])), title.length),
    alignRight: title === 'start' || title === 'values',
  }));
  return ['\n', tableHead(columns), ...rows.map((row) => tableRow(columns, row))];
}

function describe(index: OrderIndex, all = false): string[] {
  const listed = all ? index.series : index.series.slice(0, SERIES_SHOWN);
  const hidden = index.series.length - listed.length;
  return [
    facts(index),
    ...(listed.length > 0 ? seriesTable(index, listed) : []),
    hidden > 0 ? `and ${formatCount(hidden)} more, which --all lists\n` : '',
  ];
}

export function info(path: string, flags: InfoFlags): Promise<void> {
  return withIndex(path, flags, async (index) => {
    const output = new Output();
    for (const text of flags.json ? [jsonText(index.info), '\n'] : describe(index, flags.all)) await output.write(text);
    await output.flush();
  });
}
