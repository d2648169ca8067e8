import type { Measure, TypedArray } from '../../base/types.js';
import { stepsKnown } from '../../engine/outlook/horizon.js';
import { windowsOf } from '../../engine/outlook/windows.js';
import { followedSentence } from '../../output/edge-sentence.js';
import { xmlText } from '../../output/escape.js';
import { BASELINE_NAME, nameOfFollowed, percentRose } from '../../output/followed-summary.js';
import { countOf, formatChange, formatCount, formatScore } from '../../output/format-numbers.js';
import { timeFormatter } from '../../output/format-times.js';
import { fitName } from '../../output/table-columns.js';
import type { Asking, Finding, PatternQuery } from '../../question/asking.js';
import { findNearest } from '../../question/kinds/nearest.js';
import type { Followed, StepSummary } from '../../question/replies.js';
import { follow } from '../../question/what-followed.js';
import { placeOf, type ValueSource } from '../../store/value-source.js';
import { type Fan, fanPane, OVERLAY_WIDTH, overlayPane, type Trace } from './nearest-panes.js';
import { Pane } from './pane.js';
import { MOST_PATTERNS } from './plot.js';
import { describeLengths } from './printing.js';
import { svgDocument } from './svg-document.js';

const MOST_TRACES = 30;
const WIDTH = 1000;
const MARGIN = 20;
const FAN_LEFT = MARGIN + OVERLAY_WIDTH + 16;
const PANE_TOP = 52;
const KEY_TOP = PANE_TOP + Pane.HEIGHT + 40;
const KEY_LINE = 20;
const SECTION_HEIGHT = KEY_TOP + 2 * KEY_LINE + MARGIN;
const WIDEST_NAME = 32;

const RANKED_BY: Record<Measure, string> = { spearman: 'order (Spearman)', pearson: 'size (Pearson)' };

const STYLE = `
.grid { stroke: #e4e7eb }
.zero { stroke: #9aa5b1 }
.match { stroke: #1565c0; stroke-width: 1.1; stroke-opacity: 0.5 }
.faint { stroke-opacity: 0.3 }
.match:hover { stroke-width: 2.5; stroke-opacity: 1 }
.pattern { stroke: #c2410c; stroke-width: 2.6 }
.median { stroke: #0d47a1; stroke-width: 2.6 }
.baseline { stroke: #3e4c59; stroke-width: 1.6; stroke-dasharray: 4 5 }
.match-band { fill: #1e88e5; fill-opacity: 0.22 }
.baseline-band { fill: #7b8794; fill-opacity: 0.2; stroke: #7b8794; stroke-width: 0.6 }
`;

function placeNamer(source: ValueSource): (position: number) => string {
  const formatTime = timeFormatter(source);
  return (position) => {
    const { series, offset, time } = placeOf(source, position);
    return `${fitName(series, WIDEST_NAME)} from ${time === undefined ? `offset ${offset}` : formatTime(time)}`;
  };
}

async function followingOf(source: ValueSource, end: number, steps: number): Promise<Float64Array> {
  return (await source.run(windowsOf(source, [end - 1], 0, 1 + steps)))[0];
}

async function tracesOf(
  source: ValueSource,
  { first, scores, lengths, probe }: Finding,
  steps: number,
): Promise<Trace[]> {
  const nameOf = placeNamer(source);
  const endOf = (at: number): number => first[at] + (lengths?.[at] ?? probe.pattern.length);
  const windows = await source.run(
    source.excerpts(Math.min(first.length, MOST_TRACES), (at) => [first[at], endOf(at)]),
  );
  const traceOf = async (window: TypedArray, at: number): Promise<Trace> => ({
    title: `${nameOf(first[at])}: ${formatScore(scores![at])}`,
    window,
    following: await followingOf(source, endOf(at), stepsKnown(source, endOf(at) - 1, 1, steps, probe.horizon)),
  });
  return Promise.all(windows.map(traceOf));
}

async function fanOf(source: ValueSource, { probe: { like } }: Finding, followed: Followed): Promise<Fan> {
  const { relative, outlook, baseline = [] } = followed;
  const own = like && (await followingOf(source, like.position + like.length, outlook.length));
  return { relative, matches: outlook, baseline, own: own?.subarray(1).some(Number.isFinite) ? own : undefined };
}

function keyEntry(left: number, row: number, text: string, line: string, band?: string): string {
  return [
    `<g transform="translate(${left} ${KEY_TOP + row * KEY_LINE})">`,
    band ? `<path class="${band}" d="M0 -11h26v14h-26Z"/>` : '',
    `<path class="${line}" d="M1 -4h24"/><text x="34">${xmlText(text)}</text></g>`,
  ].join('');
}

function describeMatches({ result: { count }, scores }: Finding): string {
  if (count === 0) return 'no match';
  const range = [...new Set([scores![0], scores![count - 1]].map(formatScore))].join(' to ');
  const cut = count > MOST_TRACES ? `; the best ${formatCount(MOST_TRACES)} are drawn` : '';
  return `${countOf(count, 'match', 'matches')}, scoring ${range}${cut}`;
}

function describeOutcome(name: string, summary: StepSummary, relative: boolean): string {
  if (summary.count === 0) return `${name}: none has a value that late`;
  const median = formatChange(summary.quartiles[1], relative);
  return `${name}: median ${median}; ${percentRose(summary)} of ${formatCount(summary.count)} rose`;
}

async function drawSection(asking: Asking, query: PatternQuery, found: Finding, name: string): Promise<string[]> {
  const [source, { pattern }] = [asking.engine.values, found.probe];
  const { measure = 'spearman', outlook = { steps: pattern.length, relative: 'auto' } } = query;
  const { steps } = outlook;
  // A ranking that was asked for no outlook has no signals.
  const [signalled] = query.outlook ? [found] : await findNearest(asking, { ...query, outlook }, [found.probe]);
  const followed = await follow(asking, query, signalled, outlook);
  const traces = await tracesOf(source, found, steps);
  const fan = await fanOf(source, found, followed);
  const [{ relative }, matches, baseline] = [fan, fan.matches[steps - 1], fan.baseline[steps - 1]];
  const lost = followed.unfollowed ? `; ${formatCount(followed.unfollowed)} not followed` : '';
  return [
    `<text class="heading" x="${MARGIN}" y="15">What looked like ${xmlText(name)}, and what followed</text>`,
    overlayPane(pattern, traces).draw(
      MARGIN,
      PANE_TOP,
      `The ${describeLengths(found.probe)}, scaled to fit and ranked by ${RANKED_BY[measure]}`,
    ),
    fanPane(fan, traces).draw(FAN_LEFT, PANE_TOP, `The next ${countOf(steps, 'step')}: median and middle half`),
    keyEntry(MARGIN, 0, fan.own ? 'the pattern, and what followed it' : 'the pattern', 'pattern'),
    keyEntry(MARGIN, 1, describeMatches(found), 'match'),
    keyEntry(
      FAN_LEFT,
      0,
      describeOutcome(nameOfFollowed(followed, query), matches, relative) + lost,
      'median',
      'match-band',
    ),
    keyEntry(FAN_LEFT, 1, describeOutcome(BASELINE_NAME, baseline, relative), 'baseline', 'baseline-band'),
    `<text class="note" x="${MARGIN}" y="${KEY_TOP + 2 * KEY_LINE}">${xmlText(followedSentence(followed, query)!)}</text>`,
  ];
}

/** An SVG picture of the first patterns: each under its matches, then a fan of what followed beside the baseline. */
export async function drawNearestPlot(
  asking: Asking,
  query: PatternQuery,
  results: readonly Finding[],
): Promise<string> {
  const shown = results.slice(0, MOST_PATTERNS);
  const parts: string[] = [];
  for (const [index, found] of shown.entries()) {
    const given = results.length > 1 ? `pattern ${index + 1}` : 'the pattern';
    const name = found.probe.like ? placeNamer(asking.engine.values)(found.probe.like.position) : given;
    const section = await drawSection(asking, query, found, name);
    parts.push(`<g transform="translate(0 ${MARGIN + index * SECTION_HEIGHT})">`, ...section, '</g>');
  }
  let height = MARGIN + shown.length * SECTION_HEIGHT;
  if (results.length > shown.length) {
    parts.push(
      `<text class="note" x="${MARGIN}" y="${height}">Only the first ${shown.length} patterns are drawn.</text>`,
    );
    height += MARGIN;
  }
  return svgDocument({ title: 'Nearest shapes, and what followed', width: WIDTH, height, style: STYLE }, parts);
}
