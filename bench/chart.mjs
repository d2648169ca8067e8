import { figure } from './measure.mjs';

const [LABEL_WIDTH, PANEL_WIDTH, BAR_ROOM, ROW_HEIGHT, TOP] = [130, 240, 175, 24, 58];

/** Bars on a logarithmic scale: a panel for each pattern length, a row for each system. */
export function chart(lengths, systems) {
  const all = systems.flatMap(({ times }) => times).map(Math.log10);
  const [low, high] = [Math.floor(Math.min(...all) - 0.2), Math.max(...all)];
  const text = (x, y, words, extra = '') => `<text x="${x}" y="${y}" ${extra}>${words}</text>`;
  const parts = [
    text(
      10,
      20,
      'Microseconds a pattern on one thread (geometric mean over the series, logarithmic scale)',
      'font-weight="bold"',
    ),
  ];
  lengths.forEach((length, panel) => parts.push(text(LABEL_WIDTH + panel * PANEL_WIDTH, TOP - 10, `${length} values`)));
  systems.forEach(({ name, ours, times }, row) => {
    const y = TOP + row * ROW_HEIGHT;
    parts.push(text(LABEL_WIDTH - 10, y + 14, ours ? `ours: ${name}` : name, 'text-anchor="end"'));
    times.forEach((time, panel) => {
      const [x, width] = [
        LABEL_WIDTH + panel * PANEL_WIDTH,
        Math.round((BAR_ROOM * (Math.log10(time) - low)) / (high - low)),
      ];
      parts.push(
        `<rect x="${x}" y="${y}" width="${width}" height="18" fill="${ours ? '#1f6fb2' : '#a3a9b0'}"/>`,
        text(x + width + 5, y + 14, figure(time)),
      );
    });
  });
  const size = `width="${LABEL_WIDTH + lengths.length * PANEL_WIDTH}" height="${TOP + systems.length * ROW_HEIGHT + 6}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="13">\n<rect ${size} fill="#fff"/>\n${parts.join('\n')}\n</svg>\n`;
}
