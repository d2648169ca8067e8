import { countOf, formatCount } from '../../output/format-numbers.js';
import { heightsOf } from '../../output/sparkline.js';
import { thin } from '../results/panel.js';
import { svgDocument } from '../results/svg-document.js';
import { CUT_NOTE, describeEntropy, formatShare, type ListedShape, type Listing } from './listing.js';

const MOST_CARDS = 40;
const CARDS_ACROSS = 5;
const MARGIN = 20;
const HEADING_HEIGHT = 34;
const LINE_HEIGHT = 18;
const CARD = { width: 200, height: 152 };
const CHART = { top: 20, height: 100, inset: 12 };
const BAR = { top: 123, height: 5 };
const MOST_DOTS = 40;
const LONGEST_CAPTION = 30;

const STYLE = `
.line { stroke: #1565c0; stroke-width: 1.8 }
.dots { stroke-width: 5 }
.bar { fill: #c2410c }
`;

function drawCard({ shape, count, share, cut }: ListedShape, highestCount: number, left: number, top: number): string {
  const heights = heightsOf(shape);
  const points = thin(heights, 0, shape.length).map((at) => {
    const x = CHART.inset + (shape.length > 1 ? at / (shape.length - 1) : 0.5) * (CARD.width - 2 * CHART.inset);
    const y = CHART.top + CHART.inset + (1 - heights[at]) * (CHART.height - 2 * CHART.inset);
    return `${x.toFixed(1)} ${y.toFixed(1)}`;
  });
  const dots = shape.length <= MOST_DOTS ? points.map((point) => `M${point}h0`).join('') : '';
  const ranks = shape.join(' ');
  const caption =
    ranks.length <= LONGEST_CAPTION ? ranks : `${ranks.slice(0, ranks.lastIndexOf(' ', LONGEST_CAPTION - 2))} …`;
  const length = cut ? `${formatCount(shape.length)}+ values` : countOf(shape.length, 'value');
  const barWidth = Math.max(1, (CARD.width * count) / highestCount).toFixed(1);
  return [
    `<g transform="translate(${left} ${top})">`,
    `<title>${ranks}</title>`,
    `<text class="name" y="13">${countOf(count, 'time')}</text>`,
    `<text class="note" x="${CARD.width}" y="13" text-anchor="end">${share === undefined ? length : formatShare(share)}</text>`,
    `<rect class="frame" y="${CHART.top}" width="${CARD.width}" height="${CHART.height}"/>`,
    `<path class="line" d="M${points.join('L')}"/>`,
    `<path class="line dots" d="${dots}"/>`,
    `<rect class="bar" y="${BAR.top}" width="${barWidth}" height="${BAR.height}"/>`,
    `<text class="note" x="${CARD.width / 2}" y="${CARD.height - 8}" text-anchor="middle">${caption}</text>`,
    '</g>',
  ].join('\n');
}

/** An SVG picture of the first shapes, each with a bar for its count. */
export function drawShapes({ heading, first, entropy }: Listing): string {
  const shown = first.slice(0, MOST_CARDS);
  const highestCount = Math.max(...shown.map(({ count }) => count));
  const leftOf = (column: number): number => MARGIN + column * (CARD.width + MARGIN);
  const topOf = (row: number): number => MARGIN + HEADING_HEIGHT + row * (CARD.height + MARGIN);
  const bottom = topOf(Math.ceil(shown.length / CARDS_ACROSS));
  const notes = [
    entropy && describeEntropy(entropy),
    shown.length > 0 && 'Heights are ranks, not values. The bars compare the counts.',
    shown[0]?.cut && CUT_NOTE,
    first.length > shown.length && `Only the first ${shown.length} shapes are drawn.`,
  ].filter((note) => typeof note === 'string');
  const size = { width: leftOf(CARDS_ACROSS), height: bottom + notes.length * LINE_HEIGHT };
  return svgDocument({ title: heading, style: STYLE, ...size }, [
    `<text class="heading" x="${MARGIN}" y="${MARGIN + 15}">${heading}</text>`,
    ...shown.map((shape, i) =>
      drawCard(shape, highestCount, leftOf(i % CARDS_ACROSS), topOf(Math.floor(i / CARDS_ACROSS))),
    ),
    ...notes.map((note, i) => `<text class="note" x="${MARGIN}" y="${bottom + i * LINE_HEIGHT}">${note}</text>`),
  ]);
}
