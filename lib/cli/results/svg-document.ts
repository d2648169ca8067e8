const TEXT_STYLE = `
text { font: 12px sans-serif; fill: #1f2933 }
.heading { font-size: 15px; font-weight: bold }
.name { font-weight: bold }
.note { fill: #52606d }
.frame { fill: none; stroke: #cbd2d9 }
path { fill: none; stroke-linecap: round; stroke-linejoin: round }`;

interface Sheet {
  title: string;
  width: number;
  height: number;
  /** Rules to add to those for text and frames. */
  style: string;
}

export function svgDocument({ title, width, height, style }: Sheet, parts: readonly string[]): string {
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">`,
    `<title>${title}</title>`,
    `<style>${TEXT_STYLE}${style}</style>`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...parts,
    '</svg>\n',
  ].join('\n');
}
