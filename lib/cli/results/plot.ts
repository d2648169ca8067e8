import type { Pattern } from '../../base/types.js';
import { countOf, formatCount, formatRoughly } from '../../output/format-numbers.js';
import { timeFormatter } from '../../output/format-times.js';
import type { Asking, Finding, PatternQuery } from '../../question/asking.js';
import { firstPositions } from '../../question/matches.js';
import { placeOf, rangeAround, type ValueSource } from '../../store/value-source.js';
import { drawPanel, type Panel, PANEL_HEIGHT, PANEL_WIDTH } from './panel.js';
import { svgDocument } from './svg-document.js';

export const MOST_PATTERNS = 6;
const MOST_PANELS = 48;
const PANELS_ACROSS = 4;
const MARGIN = 20;
const HEADING_HEIGHT = 30;
const LEAST_CONTEXT = 5;

const STYLE = `
.context { stroke: #7b8794; stroke-width: 1.2 }
.line { stroke: #1565c0; stroke-width: 1.8 }
.dots { stroke-width: 4.5 }
.band { fill: #e7f0fb }
.pattern .line { stroke: #c2410c }
.pattern .band { fill: #fdeee3 }
`;

function fromTo(values: Pattern, start: number, length: number): string {
  return `${formatRoughly(values[start] ?? NaN)} → ${formatRoughly(values[start + length - 1] ?? NaN)}`;
}

async function panelsOf(source: ValueSource, found: Finding, positions: readonly number[]): Promise<Panel[]> {
  const { pattern } = found.probe;
  const { length } = pattern;
  const context = Math.max(length, LEAST_CONTEXT);
  const formatTime = timeFormatter(source);
  const panels: Panel[] = [
    {
      kind: 'pattern',
      name: 'Pattern',
      place: countOf(length, 'value'),
      caption: fromTo(pattern, 0, length),
      values: pattern,
      before: 0,
      length,
      context,
    },
  ];
  const excerpts = await source.run(
    source.excerpts(positions.length, (at) => rangeAround(source, positions[at], context, length + context)),
  );
  for (const [at, values] of excerpts.entries()) {
    const { series: name, offset, time } = placeOf(source, positions[at]);
    const before = Math.min(offset, context);
    const place = time === undefined ? `offset ${offset}` : formatTime(time);
    const caption = fromTo(values, before, length);
    panels.push({ kind: 'match', name, place, caption, values, before, length, context });
  }
  return panels;
}

/** An SVG picture of the first patterns and their first matches, each between what came before and after it. */
export async function drawPlot(asking: Asking, query: PatternQuery, results: readonly Finding[]): Promise<string> {
  const shown = results.slice(0, MOST_PATTERNS);
  const mostMatches = Math.floor(MOST_PANELS / PANELS_ACROSS / shown.length) * PANELS_ACROSS - 1;
  const parts: string[] = [];
  let top = MARGIN;
  for (const [index, found] of shown.entries()) {
    const panels = await panelsOf(asking.engine.values, found, await firstPositions(asking, query, found, mostMatches));
    const heading = [
      results.length > 1 ? `Pattern ${index + 1}: ` : '',
      countOf(found.result.count, 'match', 'matches'),
      found.result.count > mostMatches ? `, the first ${formatCount(mostMatches)} shown` : '',
    ].join('');
    parts.push(`<text class="heading" x="${MARGIN}" y="${top + 15}">${heading}</text>`);
    top += HEADING_HEIGHT;
    for (const [place, panel] of panels.entries()) {
      const across = place % PANELS_ACROSS;
      parts.push(drawPanel(panel, MARGIN + across * (PANEL_WIDTH + MARGIN), top));
      if (across === PANELS_ACROSS - 1 || place === panels.length - 1) top += PANEL_HEIGHT + MARGIN;
    }
  }
  const footnote = 'The match is shaded. Grey lines show what came before and after. Each chart has its own scale.';
  const cutNote = results.length > shown.length ? ` Only the first ${shown.length} patterns are drawn.` : '';
  const width = MARGIN + PANELS_ACROSS * (PANEL_WIDTH + MARGIN);
  parts.push(`<text class="note" x="${MARGIN}" y="${top}">${footnote}${cutNote}</text>`);
  return svgDocument({ title: 'Order-preserving matches', width, height: top + MARGIN, style: STYLE }, parts);
}
