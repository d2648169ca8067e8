import { SmiError } from '../../base/errors.js';
import { isWallTime, parseTime } from '../../base/time/parse-time.js';
import { toInstant } from '../../base/time/zone.js';
import { formatCount } from '../../output/format-numbers.js';
import type { CheckedLike } from '../../question/fields.js';
import type { SeriesList } from '../../store/value-source.js';
import { UsageError } from '../terminal/failure.js';

function nameOfOnly({ series }: SeriesList): string {
  if (series.length === 1) return series.at(0)!.name;
  throw new SmiError('ERR_SMI_PATTERN', `There are ${formatCount(series.length)} series. Name one before the @.`);
}

/** Reads `SERIES`, `SERIES@TIME` or `SERIES@+OFFSET`. */
export function parseLike(list: SeriesList, text: string, length: number): CheckedLike {
  // A name may hold `@` and a time cannot, so the whole text is tried first, then what is before the last `@`.
  const at = text.lastIndexOf('@');
  if (at < 0 || list.find(text)) return { series: text, length };
  const when = text.slice(at + 1);
  const series = at > 0 || list.find('') ? text.slice(0, at) : nameOfOnly(list);
  const hasTimes = list.find(series)?.hasTimes ?? list.hasTimes;
  if ((hasTimes ? /^\+\d+$/ : /^\+?\d+$/).test(when))
    return { series, offset: Math.min(Number(when), Number.MAX_SAFE_INTEGER), length };
  const time = parseTime(when);
  if (time !== undefined) return { series, time: isWallTime(when) ? toInstant(time, list.zone) : time, length };
  throw new UsageError(`--like: "${when}" is no clear time. Write 2019-03-04, 2019-03-04T09:30, or +N for an offset.`);
}
