import type { Pattern } from '../../base/types.js';
import { xmlText } from '../../output/escape.js';
import { heightsOf } from '../../output/sparkline.js';
import { fitName } from '../../output/table-columns.js';

export const PANEL_WIDTH = 280;
export const PANEL_HEIGHT = 164;
const CHART = { top: 22, height: 120, inset: 8 };
const MOST_DOTS = 30;
/** A longer line keeps only the extremes of each of this many spans, so the file's size does not follow the pattern's. */
const SPANS = 120;

/** One small chart. Its x axis has `context` steps, the match, and `context` steps again. */
export interface Panel {
  kind: 'pattern' | 'match';
  name: string;
  place: string;
  caption: string;
  values: Pattern;
  /** How many of `values` come before the match: fewer than `context` at the start of a series. */
  before: number;
  length: number;
  context: number;
}

/** The indexes to draw from `start` to `end`. A span with a gap keeps one, to break the line. */
export function thin(heights: readonly number[], start: number, end: number): number[] {
  const step = Math.ceil((end - start) / SPANS);
  const kept = new Set<number>();
  for (let from = start; from < end; from += step) {
    let [low, high, gap] = [from, from, from];
    for (let index = from; index < Math.min(end, from + step); index++) {
      if (Number.isNaN(heights[index])) gap = index;
      if (heights[index] < heights[low] || Number.isNaN(heights[low])) low = index;
      if (heights[index] > heights[high] || Number.isNaN(heights[high])) high = index;
    }
    kept
      .add(low)
      .add(high)
      .add(gap)
      .add(end - 1);
  }
  return [...kept].sort((a, b) => a - b);
}

export function drawPanel(panel: Panel, left: number, top: number): string {
  const { before, length, context } = panel;
  const heights = heightsOf(panel.values);
  const step = (PANEL_WIDTH - 2 * CHART.inset) / Math.max(1, length + 2 * context - 1);
  const x = (index: number): number => CHART.inset + (index - before + context) * step;
  const y = (index: number): number =>
    CHART.top + CHART.inset + (1 - heights[index]) * (CHART.height - 2 * CHART.inset);
  const point = (index: number): string => `${x(index).toFixed(1)} ${y(index).toFixed(1)}`;
  // "h0" draws a dot, so that a value between two gaps shows.
  const dot = (index: number): string => `M${point(index)}h0`;
  const line = (start: number, end: number): string =>
    thin(heights, start, end)
      .map((index, at, indexes) => {
        if (Number.isNaN(heights[index])) return '';
        return at === 0 || Number.isNaN(heights[indexes[at - 1]]) ? dot(index) : `L${point(index)}`;
      })
      .join('');

  const end = before + length;
  const dots = length <= MOST_DOTS ? thin(heights, before, end).map(dot).join('') : '';
  const box = `y="${CHART.top}" height="${CHART.height}"`;
  const bandWidth = ((length - 1) * step + 8).toFixed(1);
  const nameWidth = Math.max(8, 32 - panel.place.length);
  return [
    `<g class="${panel.kind}" transform="translate(${left} ${top})">`,
    `<title>${xmlText(fitName(panel.name, 200))} ${xmlText(panel.place)}</title>`,
    `<text class="name" y="14">${xmlText(fitName(panel.name, nameWidth))}</text>`,
    `<text class="note" x="${PANEL_WIDTH}" y="14" text-anchor="end">${xmlText(panel.place)}</text>`,
    `<rect class="band" x="${(x(before) - 4).toFixed(1)}" width="${bandWidth}" ${box}/>`,
    `<rect class="frame" width="${PANEL_WIDTH}" ${box}/>`,
    `<path class="context" d="${line(0, before + 1)}${line(end - 1, heights.length)}"/>`,
    `<path class="line" d="${line(before, end)}"/>`,
    `<path class="line dots" d="${dots}"/>`,
    `<text class="note" x="${PANEL_WIDTH / 2}" y="${PANEL_HEIGHT - 7}" text-anchor="middle">${xmlText(panel.caption)}</text>`,
    '</g>',
  ].join('\n');
}
