import { isAscii, isUtf8 } from 'node:buffer';
import type { InputFile } from '../source.js';

/** The encoding that the option, a byte-order mark or UTF-16's zero bytes give. */
function knownEncoding({ head, options }: InputFile): string | undefined {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  if (options.encoding) return options.encoding;
  if (!head.includes(0)) return undefined;
  const zeros = [0, 0];
  head.forEach((byte, at) => (zeros[at % 2] += byte === 0 ? 1 : 0));
  if (zeros[1] > head.length / 4 && zeros[0] < zeros[1] / 8) return 'utf-16le';
  return zeros[0] > head.length / 4 && zeros[1] < zeros[0] / 8 ? 'utf-16be' : undefined;
}

export function headText(file: InputFile): string {
  return new TextDecoder(knownEncoding(file)).decode(file.head, { stream: true });
}

export function looksLikeText(file: InputFile): boolean {
  const text = headText(file);
  const count = (pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  if (count(/[^\P{Cc}\s]/gu) > text.length / 100) return false;
  if (!knownEncoding(file) && !text.includes('\ufffd')) return true;
  // Raw numbers can decode without a control character, but not into mostly ASCII with digits and line ends.
  return count(/[ -~\t\r\n]/g) >= text.length * 0.6 && /\d/.test(text) && /[\r\n[{]/.test(text);
}

/** Where the last character starts, if it may run on into the next chunk. */
function wholeLength(bytes: Buffer): number {
  for (let back = 1; back <= 3 && back <= bytes.length; back++) {
    const byte = bytes[bytes.length - back];
    if (byte < 0x80) break;
    if (byte >= 0xc0) return bytes.length - back;
  }
  return bytes.length;
}

function decodeUnmarked(bytes: Buffer, { report }: InputFile): string {
  if (isAscii(bytes)) return bytes.toString('latin1');
  if (isUtf8(bytes)) return bytes.toString('utf8');
  report.noticeOnce(
    'some text is not UTF-8 and is read as Windows-1252. Pass --encoding if names look wrong.',
    undefined,
    'GUESSED_ENCODING',
  );
  const legacy = new TextDecoder('windows-1252');
  return bytes.toString('latin1').replace(/[\x80-\xff]+/g, (run) => {
    const runBytes = Buffer.from(run, 'latin1');
    // Without `stream`, some versions of Node decode this code page as Latin-1 and lose the euro sign.
    return isUtf8(runBytes) ? runBytes.toString('utf8') : legacy.decode(runBytes, { stream: true });
  });
}

/** Strings this short are made in the young heap, several times faster than long ones. */
const PASSAGE_BYTES = 1 << 15;

async function* decodeChunks(file: InputFile): AsyncGenerator<string> {
  const encoding = knownEncoding(file);
  if (encoding) {
    const decoder = new TextDecoder(encoding);
    for await (const chunk of file.chunks) yield decoder.decode(chunk, { stream: true });
    yield decoder.decode();
    return;
  }
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of file.chunks) {
    for (let start = 0; start < chunk.length; start += PASSAGE_BYTES) {
      const passage = chunk.subarray(start, start + PASSAGE_BYTES);
      const bytes = rest.length > 0 ? Buffer.concat([rest, passage]) : passage;
      rest = bytes.subarray(wholeLength(bytes));
      yield decodeUnmarked(bytes.subarray(0, bytes.length - rest.length), file);
    }
  }
  yield decodeUnmarked(rest, file);
}

/** The file's text in passages, with `\n` for every kind of line end and no byte-order marks. */
export async function* decodeText(file: InputFile): AsyncGenerator<string> {
  let afterReturn = false;
  for await (let text of decodeChunks(file)) {
    if (text === '') continue;
    const skip: boolean = afterReturn && text.startsWith('\n');
    afterReturn = text.endsWith('\r');
    if (skip) text = text.slice(1);
    if (text.includes('\r')) text = text.replace(/\r\n?/g, '\n');
    // Files joined with cat have marks in the middle too.
    yield text.includes('\ufeff') ? text.replaceAll('\ufeff', '') : text;
  }
}
