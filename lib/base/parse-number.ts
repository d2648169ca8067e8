export const DECIMAL_MARKS = ['point', 'comma'] as const;

export type DecimalMark = (typeof DECIMAL_MARKS)[number];

const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const EXPONENT = /^[eE][+-]?\d+$/;

/** Sign, digits, decimal mark and exponent only, rounded as `Number` does it. Anything else is NaN. */
export function plainNumber(text: string, mark: DecimalMark): number {
  if (text.length === 0) return NaN;
  const markCode = mark === 'point' ? 46 : 44;
  const sign = text.charCodeAt(0);
  const start = sign === 45 || sign === 43 ? 1 : 0;
  let digits = 0;
  let markAt = -1;
  let at = start;
  for (; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code >= 48 && code <= 57) digits = digits * 10 + (code - 48);
    else if (code === markCode && markAt < 0) markAt = at;
    else break;
  }
  if (at - start === (markAt < 0 ? 0 : 1)) return NaN;
  const decimals = markAt < 0 ? 0 : at - markAt - 1;
  // Both operands are exact, so the one division rounds correctly.
  if (at === text.length && digits <= Number.MAX_SAFE_INTEGER && decimals <= 22) {
    return (sign === 45 ? -digits : digits) / POWERS_OF_TEN[decimals];
  }
  if (at < text.length && !EXPONENT.test(text.slice(at))) return NaN;
  return Number(mark === 'point' ? text : text.replace(',', '.'));
}

const CODES = 'USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|CNY|HKD|INR|BRL|RUB|SEK|NOK|DKK|PLN|CZK|Rs\\.?|kr\\.?|zł|Kč|円|元';
const CURRENCY = `(?:[A-Z]{0,2}\\p{Sc}|${CODES})`;
const DRESSED = RegExp(
  `^([+-]?) ?(?:${CURRENCY} ?)?([+-]?)([\\d.,](?:[\\d.,' ]*[\\d.,])?)(?:[eEdD]([+-]?\\d+)|([kKMB]))?(?: ?(?:${CURRENCY}|%))?(-?)$`,
  'u',
);
// Groups of three, or India's groups of two before the last.
const GROUPED: Readonly<Record<DecimalMark, RegExp>> = {
  point: /^(?:\d*|[1-9]\d{0,2}([,' ])(?:\d{3}\1)*\d{3}|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?$/,
  comma: /^(?:\d*|[1-9]\d{0,2}([.' ])(?:\d{3}\1)*\d{3})(?:,\d*)?$/,
};
const SUFFIX_POWERS: Readonly<Record<string, number>> = { k: 3, K: 3, M: 6, B: 9 };

/** Respells a number, with its currency sign, separators or brackets, for `Number`. */
export function undress(cell: string, mark: DecimalMark): string | undefined {
  if (cell.length > 400 || !/[\d０-９∞]|inf/i.test(cell)) return undefined;
  const text = cell
    .replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize('NFKC'))
    .replace(/[\u2212\u2012\u2013]/g, '-')
    .replace(/\s/g, ' ')
    .replace(/\u2019/g, "'")
    .replace(/\p{Cf}/gu, '')
    .replace(/^(\p{Sc}?) ?\((.*)\)$/u, '-$1$2');
  if (/^[+-]?(inf|infinity|∞)$/i.test(text)) return text.startsWith('-') ? '-Infinity' : 'Infinity';
  const match = DRESSED.exec(text);
  if (!match) return undefined;
  const [, signBefore, signWithin, body, exponent, suffix, signAfter] = match;
  const sign = signBefore + signWithin + signAfter;
  if (sign.length > 1 || !/\d/.test(body) || !GROUPED[mark].test(body)) return undefined;
  const digits = mark === 'point' ? body.replace(/[,' ]/g, '') : body.replace(/[.' ]/g, '').replace(',', '.');
  const power = exponent ?? SUFFIX_POWERS[suffix];
  return `${sign === '-' ? sign : ''}${digits}${power === undefined ? '' : `e${power}`}`;
}

export function parseNumber(text: string, mark: DecimalMark): number {
  const plain = plainNumber(text, mark);
  return Number.isNaN(plain) ? Number(undress(text, mark)) : plain;
}

/** With a decimal point if that can be, or else with a decimal comma. */
export function anyNumber(text: string): number {
  const point = parseNumber(text, 'point');
  return Number.isNaN(point) ? parseNumber(text, 'comma') : point;
}

const MISSING_WORDS =
  /^(|[-+]?nan(\(ind\))?|-?1\.#(qnan|ind)0*|n\/?a|n\.a\.?|n\/?d|<na>|nat|null|\(null\)|none|nil|missing|undefined|\\n|\?|:|\.{1,3}|…|[-–—−]+|\*+|#n\/a( n\/a)?|#na|#(div\/0|value|ref|num|null)!|#name\?)$/i;

export function isMissing(text: string, extra: readonly string[] = []): boolean {
  return MISSING_WORDS.test(text) || extra.some((word) => word.trim().toLowerCase() === text.toLowerCase());
}

/** The numbers among `words`, except whole ones that a double would confuse with their neighbours. */
export function missingNumbers(words: readonly string[] = [], mark: DecimalMark = 'point'): number[] {
  return words
    .map((word) => word.trim())
    .filter((word) => !/^-?\d+$/.test(word) || Number.isSafeInteger(Number(word)))
    .map((word) => (Number.isNaN(parseNumber(word, mark)) ? anyNumber(word) : parseNumber(word, mark)))
    .filter((value) => !Number.isNaN(value));
}
