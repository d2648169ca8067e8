import type { Encodings } from '../../base/system/esm-packages.js';
import { esmPackages } from '../../base/system/load-esm.js';
import type { InputFile } from '../source.js';

export interface Decoder {
  decode(bytes?: Uint8Array, options?: { stream: boolean }): string;
}

/** Resolving a package takes longer than a small file does to read. */
const loaded: Record<string, Encodings | undefined> = {};

/** As the Encoding Standard has it: by a byte-order mark in `head`, or else by the label. */
export function decoderFor(head: Uint8Array, label: string | undefined, fatal: boolean): Decoder {
  // The East Asian encodings take long to load.
  const name = label ? 'encodings' : 'unicode';
  const { TextDecoder, getBOMEncoding } = (loaded[name] ??= esmPackages()[name]());
  return new TextDecoder(getBOMEncoding(head) ?? label, { fatal });
}

export function headText({ head, options }: InputFile): string {
  return decoderFor(head, options.encoding, false).decode(head, { stream: true });
}

export function encodingError({ options, report }: InputFile, line?: number): Error {
  const advice =
    'Pass --encoding with the one that it was saved in, such as windows-1252, windows-1251, gbk or utf-16le.';
  return report.error('FORMAT', `this is not ${options.encoding ?? 'UTF-8'} text. ${advice}`, line);
}

/** Strings this short are made in the young heap, several times faster than long ones. */
const PASSAGE_BYTES = 1 << 15;

async function* decodeChunks(file: InputFile, fatal: boolean): AsyncGenerator<string> {
  const decoder = decoderFor(file.head, file.options.encoding, fatal);
  const decode = (bytes?: Uint8Array): string => {
    try {
      return decoder.decode(bytes, { stream: bytes !== undefined });
    } catch {
      throw encodingError(file);
    }
  };
  for await (const chunk of file.chunks)
    for (let at = 0; at < chunk.length; at += PASSAGE_BYTES) yield decode(chunk.subarray(at, at + PASSAGE_BYTES));
  yield decode();
}

/** The file's text in passages, with `\n` for every kind of line end and no byte-order marks. Unless `fatal`, bad bytes become U+FFFD. */
export async function* decodeText(file: InputFile, fatal = true): AsyncGenerator<string> {
  let afterReturn = false;
  for await (let text of decodeChunks(file, fatal)) {
    if (text === '') continue;
    const skip: boolean = afterReturn && text.startsWith('\n');
    afterReturn = text.endsWith('\r');
    if (skip) text = text.slice(1);
    if (text.includes('\r')) text = text.replace(/\r\n?/g, '\n');
    // Files joined with cat have marks in the middle too.
    yield text.includes('\ufeff') ? text.replaceAll('\ufeff', '') : text;
  }
}
