import { listValues, TIMES_IN_A_SLICE } from '../../question/listed-values.js';
import { listInSlices } from '../../base/work/pacer.js';
import type { ValuesReply } from '../replies.js';
import type { Range } from '../requests/query-string.js';
import type { Answering } from './answering.js';

export async function values({ source: index, pacer, signal }: Answering, range: Range): Promise<ValuesReply> {
  const { start, end, series } = range;
  const listed = await pacer.run(listValues(await index.extract(start, end, { signal })), signal);
  const timeAt = (at: number): number | null => index.resolve(start + at).time ?? null;
  return {
    start,
    end,
    series: series?.name,
    offset: series && start - series.start,
    next: series && range.cut ? end - series.start : undefined,
    values: listed,
    times: range.times ? await pacer.run(listInSlices(end - start, TIMES_IN_A_SLICE, timeAt), signal) : undefined,
    version: index.version,
  };
}
