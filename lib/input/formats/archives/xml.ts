import { esmPackages } from '../../../base/system/load-esm.js';
import { type Decoder, decoderFor } from '../../cells/decode.js';

const MOST_DEPTH = 256;
const MOST_ELEMENTS = 2 ** 22;
/** Far more than a cell holds, even if each of its characters is escaped. */
const MOST_BETWEEN_TAGS = 2 ** 21;

/** An attribute of the element that has just opened. */
export type Attribute = (name: string) => string | undefined;

/** Names come without their namespace's prefix. */
export interface XmlHandler {
  open?(name: string, attribute: Attribute): void;
  close?(name: string): void;
  text?(text: string): void;
}

function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

/** The parser cuts a character's number to 16 bits, so larger ones are spelled out before it sees them. */
function withAstral(text: string): string {
  if (!text.includes('&#')) return text;
  return text.replace(/&#(\d+|x[\da-f]+);/gi, (reference, digits: string) => {
    const code = Number(`0${digits}`);
    return code > 0xffff ? String.fromCodePoint(code) : reference;
  });
}

/** Yields after each chunk, so that the caller can take what its handler has gathered. */
export async function* parseXml(chunks: AsyncIterable<Uint8Array>, handler: XmlHandler): AsyncGenerator<void> {
  const parser = new (await esmPackages().saxen()).Parser();
  let [depth, sinceTag] = [0, 0];
  // A Choice is for programs that know some extension. The Fallback beside it says the same for all others.
  let choiceDepth = 0;
  for (const fault of ['error', 'warn'] as const) {
    parser.on(fault, (error) => {
      throw error;
    });
  }
  parser.on('openTag', (name, attributes, decode) => {
    if (++depth > MOST_DEPTH) throw new Error('its XML is nested too deep');
    sinceTag = 0;
    if (choiceDepth === 0 && name.endsWith(':Choice')) choiceDepth = depth;
    if (choiceDepth > 0) return;
    handler.open?.(localName(name), (wanted) => {
      const all = attributes();
      // `:id` stands for `id` under any prefix.
      const key = wanted.startsWith(':') ? Object.keys(all).find((one) => one.endsWith(wanted)) : wanted;
      return key !== undefined && Object.hasOwn(all, key) ? decode(withAstral(all[key])) : undefined;
    });
  });
  parser.on('closeTag', (name) => {
    if (choiceDepth === 0) handler.close?.(localName(name));
    if (depth-- === choiceDepth) choiceDepth = 0;
  });
  parser.on('text', (text, decode) => choiceDepth === 0 && handler.text?.(decode(withAstral(text))));
  parser.on('cdata', (text) => choiceDepth === 0 && handler.text?.(text));

  let decoder: Decoder | undefined;
  let rest = '';
  for await (const chunk of chunks) {
    decoder ??= decoderFor(chunk, undefined, false);
    const text = decoder.decode(chunk, { stream: true });
    if (sinceTag > MOST_BETWEEN_TAGS) throw new Error(`a text in it has more than ${MOST_BETWEEN_TAGS} characters`);
    sinceTag += text.length;
    // The parser misreads an attribute that is cut after a ">" in it, and no attribute holds a "<".
    const end = text.lastIndexOf('<');
    if (end >= 0) parser.write(rest + text.slice(0, end));
    rest = end >= 0 ? text.slice(end) : rest + text;
    yield;
  }
  parser.write(rest);
  parser.end();
  yield;
}

/** For a part whose elements are kept in memory. */
export async function walkXml(
  chunks: AsyncIterable<Uint8Array>,
  handler: XmlHandler,
  mostElements = MOST_ELEMENTS,
): Promise<void> {
  let count = 0;
  const steps = parseXml(chunks, {
    ...handler,
    open(name, attribute) {
      if (++count > mostElements) throw new Error('a part of it has too many elements');
      handler.open?.(name, attribute);
    },
  });
  while (!(await steps.next()).done);
}
