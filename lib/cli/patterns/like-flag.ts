import { SmiError } from '../../base/errors.js';
import { formatCount } from '../../output/format-numbers.js';
import type { CheckedLike } from '../../question/fields.js';
import type { Source } from '../../question/source.js';
import { parseTime } from '../../base/time/parse-time.js';
import { UsageError } from '../terminal/failure.js';

function nameOfOnly({ series }: Source): string {
  if (series.length === 1) return series[0].name;
  throw new SmiError('ERR_SMI_PATTERN', `There are ${formatCount(series.length)} series. Name one before the @.`);
}

/** Reads `SERIES`, `SERIES@TIME` or `SERIES@+OFFSET`. */
export function parseLike(source: Source, text: string, length: number): CheckedLike {
  // A name may hold `@` and a time cannot, so the whole text is tried first, then what is before the last `@`.
  const at = text.lastIndexOf('@');
  if (at < 0 || source.findSeries(text)) return { series: text, length };
  const when = text.slice(at + 1);
  const series = at > 0 || source.findSeries('') ? text.slice(0, at) : nameOfOnly(source);
  const hasTimes = source.findSeries(series)?.hasTimes ?? source.series.some((each) => each.hasTimes);
  if ((hasTimes ? /^\+\d+$/ : /^\+?\d+$/).test(when))
    return { series, offset: Math.min(Number(when), Number.MAX_SAFE_INTEGER), length };
  const time = parseTime(when);
  if (time !== undefined) return { series, time, length };
  throw new UsageError(`--like: "${when}" is no clear time. Write 2019-03-04, 2019-03-04T09:30, or +N for an offset.`);
}
