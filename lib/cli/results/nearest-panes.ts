// The two charts of one pattern: its matches laid over it, and the fan of what followed them.
import type { Pattern } from '../../base/types.js';
import { stretch } from '../../engine/pattern/stretch.js';
import { formatRoughly } from '../../output/format-numbers.js';
import { heightsOf } from '../../output/sparkline.js';
import type { StepSummary } from '../../question/replies.js';
import { Pane } from './pane.js';

export const OVERLAY_WIDTH = 500;
const FAN_WIDTH = 380;
/** The fan's scale reaches this many times as far as its quartiles, so that one wild match cannot flatten it. */
const MOST_REACH = 2.5;

export interface Trace {
  title: string;
  window: Pattern;
  /** From the window's last value on. */
  following: Float64Array;
}

export interface Fan {
  relative: boolean;
  matches: readonly StepSummary[];
  baseline: readonly StepSummary[];
  /** What followed the pattern itself, if it came from the data. */
  own?: Float64Array;
}

function spanOf(lines: readonly (readonly number[])[]): [least: number, greatest: number] {
  const values = lines.flat().filter(Number.isFinite);
  return [values.reduce((a, b) => Math.min(a, b), 0), values.reduce((a, b) => Math.max(a, b), 0)];
}

/** With a mean of 0 and a deviation of 1, so that windows of any level and size can be compared by eye. */
function standardized(values: Pattern): number[] {
  const heights = heightsOf(values);
  const mean = heights.reduce((sum, height) => sum + height) / heights.length;
  const deviation = Math.sqrt(heights.reduce((sum, height) => sum + (height - mean) ** 2, 0) / heights.length);
  return heights.map((height) => (height - mean) / (deviation || 1));
}

export function overlayPane(pattern: Pattern, traces: readonly Trace[]): Pane {
  const own = standardized(pattern);
  const lines = traces.map(({ window }) =>
    standardized(window.length < pattern.length ? stretch(heightsOf(window), pattern.length) : window),
  );
  const [least, greatest] = spanOf([own, ...lines]);
  const pane = new Pane(OVERLAY_WIDTH, pattern.length - 1, least < greatest ? [least, greatest] : [-1, 1]);
  pane.labelSteps(1 - pattern.length);
  lines.forEach((line, index) => pane.line('match', line, traces[index].title));
  pane.line('pattern', own);
  return pane;
}

function changesAlong(following: Float64Array, relative: boolean): number[] {
  const [last] = following;
  return Array.from(following, (value) => (value - last) / (relative ? Math.abs(last) : 1)).map((change) =>
    Number.isFinite(change) ? change : NaN,
  );
}

/** The three quartiles as lines from step 0. */
function quartileLines(outlook: readonly StepSummary[]): number[][] {
  return [0, 1, 2].map((which) => [0, ...outlook.map(({ quartiles }) => quartiles[which] ?? NaN)]);
}

export function fanPane({ relative, matches, baseline, own }: Fan, traces: readonly Trace[]): Pane {
  const [ofMatches, ofBaseline] = [quartileLines(matches), quartileLines(baseline)];
  const lines = traces.map(({ following }) => changesAlong(following, relative));
  const ownLine = own ? changesAlong(own, relative) : [];
  const reach = MOST_REACH * Math.max(...spanOf([...ofMatches, ...ofBaseline]).map(Math.abs)) || Infinity;
  const inReach = spanOf(lines).map((edge) => Math.max(-reach, Math.min(reach, edge)));
  const [least, greatest] = spanOf([...ofMatches, ...ofBaseline, ownLine, inReach]);
  const canScale = greatest - least > 1e-300 && greatest - least < 1e300;

  const pane = new Pane(FAN_WIDTH, matches.length, canScale ? [least, greatest] : [-1, 1]);
  const label = (change: number): string => (relative ? `${formatRoughly(100 * change)}%` : formatRoughly(change));
  pane.labelSteps(0);
  pane.labelValues((change) => (change > 0 ? '+' : '') + label(change));
  pane.band('baseline-band', ofBaseline[0], ofBaseline[2]);
  pane.band('match-band', ofMatches[0], ofMatches[2]);
  lines.forEach((line, index) => pane.line('match faint', line, traces[index].title));
  pane.line('baseline', ofBaseline[1]);
  pane.line('median', ofMatches[1]);
  if (own) pane.line('pattern', ownLine);
  return pane;
}
