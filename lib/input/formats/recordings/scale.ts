// What a recording's stored numbers stand for, so that recordings can be joined.
import type { TypedArray } from '../../../base/types.js';
import { quote, type Report } from '../../report.js';

/** The measurement, in `unit`, is (stored − `baseline`) / `gain`. */
export interface Scale {
  gain: number;
  baseline: number;
  unit: string;
}

/** Kept beside the values, since a scale is no part of a public series. */
const scales = new WeakMap<TypedArray, Scale>();

export function withScale(values: TypedArray, scale: Scale): TypedArray {
  // A header may leave the signal uncalibrated.
  if (scale.gain !== 0 && Number.isFinite(scale.gain + scale.baseline)) scales.set(values, scale);
  return values;
}

export function inPhysicalUnits(stored: TypedArray, { gain, baseline }: Scale): Float64Array {
  return new Float64Array(stored.length).map((_, at) => (Number(stored[at]) - baseline) / gain);
}

/** The parts of the series `name`: as stored if they share a scale, and otherwise in physical units. */
export function onOneScale<Part extends { values: TypedArray; report: Report }>(
  name: string,
  parts: readonly Part[],
): readonly Part[] {
  const first = parts.map(({ values }) => scales.get(values)).find(Boolean);
  if (!first) return parts;
  const unscaled = parts.find(({ values }) => !scales.has(values));
  if (unscaled) {
    const cause = `${quote(name)} has no gain here, and has one in a recording, so their scales may differ`;
    throw unscaled.report.error('VALUE', `${cause}. Give the files without --merge, and with --name-by-file.`);
  }
  const scaleOf = ({ values }: Part): Scale => scales.get(values)!;
  const foreign = parts.find((part) => scaleOf(part).unit !== first.unit);
  if (foreign) {
    const units = `in ${quote(scaleOf(foreign).unit)} here, but in ${quote(first.unit)} in another file`;
    throw foreign.report.error(
      'VALUE',
      `${quote(name)} is ${units}. Give the files without --merge, and with --name-by-file.`,
    );
  }
  const other = parts.find((part) => scaleOf(part).gain !== first.gain || scaleOf(part).baseline !== first.baseline);
  if (!other) return parts;
  const unit = first.unit ? quote(first.unit) : 'physical units';
  other.report.notice(
    `the files of ${quote(name)} differ in gain or baseline, so its values are in ${unit}, not as stored.`,
  );
  return parts.map((part) => ({ ...part, values: inPhysicalUnits(part.values, scaleOf(part)) }));
}
