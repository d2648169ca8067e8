// Completes the form of a table's times from what its headings and first rows show.
import { HOUR } from '../../base/time/calendar.js';
import { isClockPart, isDated, marksRow, midnightOffset, timeReader } from '../apply/time-reader.js';
import { ArrayRow, type Cell, isBlank } from '../cells/cells.js';
import type { Profile, Shape } from '../cells/columns.js';
import type { TimeForm, TimePart } from '../recipe.js';
import { quote, type Report } from '../report.js';
import type { InputFile } from '../source.js';
import { hasOwnClock } from './clock-form.js';

const OFFSET_IN_HEADING = /\b(?:UTC|GMT) ?([+−-]) ?(\d\d?)(?::?(\d\d))?(?!\d)/i;
const ZONE_IN_HEADING =
  /(?<![A-Za-z])(?:[ECMP][SD]?T|[CEW]ES?T|MES?Z|BST|IST|JST|AE[SD]T|MSK|(?:Africa|America|Asia|Australia|Europe|Pacific)\/\w+)(?![A-Za-z])/;

function nanosOf(parts: readonly TimePart[], columns: readonly Profile[]): TimeForm['nanos'] {
  for (const { column, reads } of parts.toReversed()) {
    const { cells, nanos } = columns[column];
    if (nanos) return { column, reads: 'typed' };
    if (reads === 'ns') return { column, reads: 'digits' };
    const isFine = (cell: Cell): boolean => typeof cell === 'string' && cell.length > 9 && /[.,]\d{7}/.test(cell);
    if (['text', 'clock', 'timeOfDay', 's'].includes(reads) && cells.some(isFine)) return { column, reads: 'decimals' };
  }
  return undefined;
}

/** A zone's name leaves open whether its clocks change, so that is refused. */
function offsetOf(
  form: TimeForm,
  columns: readonly Profile[],
  sample: Shape['sample'],
  { options, earlier, report }: InputFile,
): number | undefined {
  const { parts } = form;
  if (options.zone !== undefined || earlier?.isVersion1) return undefined;
  const heading = parts.flatMap(({ column }) => columns[column].names).join(' ');
  const [, sign, hours, minutes = 0] = OFFSET_IN_HEADING.exec(heading) ?? [];
  const zone = ZONE_IN_HEADING.exec(heading)?.[0];
  if (!(sign ?? zone) || sample.length === 0 || !timeReader(form).isLocal?.(new ArrayRow(sample[0]))) return undefined;
  if (
    !parts.some(isClockPart) &&
    !hasOwnClock(parts, columns[parts[0].column]) &&
    !/:/.test(String(sample[0][parts[0].column]))
  )
    return undefined;
  if (sign) return (sign === '+' ? 1 : -1) * (Number(hours) * HOUR + Number(minutes) * 60_000);
  const advice = 'Pass --zone with its full name, such as Europe/Berlin, or Etc/GMT-1 for UTC+1 all year.';
  throw report.error('AMBIGUOUS', `the heading of the times names the zone ${quote(zone!)}. ${advice}`);
}

function midnightsOf(
  [{ column, reads }, second]: readonly TimePart[],
  columns: readonly Profile[],
): TimeForm['midnights'] {
  const { zone, cells } = columns[column];
  const by =
    second || cells.length === 0 ? undefined : reads === 'text' ? true : reads === 'instant' ? zone : undefined;
  try {
    return by && !Number.isNaN(midnightOffset(cells[0], by)) ? by : undefined;
  } catch {
    // The file names a zone that is unknown here. Its instants are right all the same.
    return undefined;
  }
}

/**
 * Where a date is written once for a group of rows, the column that shows a row to be of the group: its time of day or,
 * in a table without those, its label.
 */
function carrierOf(
  form: TimeForm,
  sample: Shape['sample'],
  label: number | undefined,
  report: Report,
): number | undefined {
  const [dates, mark = label] = form.parts.map(({ column }) => column);
  if (!isDated(form) || mark === undefined) return undefined;
  const first = sample.findIndex((cells) => isBlank(cells[dates]) && marksRow(cells[mark]));
  // Labelled rows below the last date may be a summary.
  if (first < 1 || (mark === label && sample.slice(first).every((cells) => isBlank(cells[dates])))) return undefined;
  report.notice('a row with no date takes that of the row above.');
  return mark;
}

export function timeForm(
  parts: TimePart[],
  columns: readonly Profile[],
  sample: Shape['sample'],
  label: number | undefined,
  file: InputFile,
): TimeForm {
  return {
    parts,
    nanos: nanosOf(parts, columns),
    offset: offsetOf({ parts }, columns, sample, file),
    midnights: midnightsOf(parts, columns),
    carriedBy: carrierOf({ parts }, sample, label, file.report),
  };
}
