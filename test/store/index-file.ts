// Takes index files apart and puts them together, from docs/format.md alone.
import { createHash } from 'node:crypto';
import { deflateRawSync, inflateRawSync } from 'node:zlib';

const TABLE = Uint32Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = (byte >>> 1) ^ (byte & 1 ? 0x82f63b78 : 0);
  return byte;
});

function crc32c(bytes) {
  let state = ~0;
  for (const byte of bytes) state = (state >>> 8) ^ TABLE[(state ^ byte) & 0xff];
  return ~state >>> 0;
}

export function sectionsOf(file) {
  const count = 3 * file.readUInt32LE(12) + 1;
  const end = Number(file.readBigUInt64LE(16));
  let at = file.readUInt32LE(8) >= 4 ? 48 : 32;
  return Array.from({ length: count }, (_, i) =>
    Buffer.from(file.subarray(at, (at += file.readUInt32LE(end - 8 * (count - i))))),
  );
}

/** The format is that of the last section, unless one is given. */
export function fileOf(sections, version = { ffffffff: 3, feffffff: 4 }[sections.at(-1).toString('hex', 0, 4)] ?? 1) {
  const table = Buffer.from(Uint32Array.from(sections.flatMap((section) => [section.length, crc32c(section)])).buffer);
  const file = Buffer.concat([
    Buffer.from('89534d490d0a1a0a', 'hex'),
    Buffer.alloc(version >= 4 ? 40 : 24),
    ...sections,
    table,
  ]);
  file.writeUInt32LE(version, 8);
  file.writeUInt32LE((sections.length - 1) / 3, 12);
  file.writeBigUInt64LE(BigInt(file.length), 16);
  file.writeUInt32LE(crc32c(table), 24);
  file.writeUInt32LE(crc32c(file.subarray(0, 28)), 28);
  return file;
}

function framesOf(bytes) {
  const frames = [];
  for (let at = 0; at < bytes.length;) frames.push(bytes.subarray(at + 4, (at += 4 + bytes.readUInt32LE(at))));
  return frames;
}

function framed(frames) {
  return Buffer.concat(frames.flatMap((frame) => [Buffer.from(Uint32Array.of(frame.length).buffer), frame]));
}

const jsonOf = (frame) => JSON.parse(String(inflateRawSync(frame)));
const frameOf = (json) => deflateRawSync(JSON.stringify(json));

/** A file of format 2. Each of `catalogues` has its JSON as `list`, and its frames of times. */
export function partsOfFormat2(file) {
  const shardSections = sectionsOf(file);
  const [, manifest, ...catalogues] = framesOf(shardSections.pop());
  return {
    shardSections,
    manifest: jsonOf(manifest),
    catalogues: catalogues.map(framesOf).map(([list, ...times]) => ({ list: jsonOf(list), times })),
  };
}

export function fileOfFormat2({ shardSections, manifest, catalogues, version = 2 }) {
  const segments = catalogues.map(({ list, times }) => framed([frameOf(list), ...times]));
  return fileOf([...shardSections, framed([Buffer.alloc(0), frameOf(manifest), ...segments])], version);
}

function varintsOf(bytes) {
  const numbers = [];
  for (let at = 0, number = 0, scale = 1; at < bytes.length; at++) {
    number += (bytes[at] % 128) * scale;
    scale *= 128;
    if (bytes[at] >= 128) continue;
    numbers.push(number);
    [number, scale] = [0, 1];
  }
  return numbers;
}

const varintOf = (number) => (number < 128 ? [number] : [128 + (number % 128), ...varintOf(Math.floor(number / 128))]);

function cutsOf(frame) {
  const [count, ...numbers] = varintsOf(frame);
  let entry = -1;
  return Array.from({ length: count }, (_, i) => {
    const [skipped, front, back] = numbers.slice(3 * i);
    return { entry: (entry += skipped + 1), front, back };
  });
}

function frameOfCuts(cuts) {
  const numbers = cuts.flatMap(({ entry, front, back }, i) => [entry - (cuts[i - 1]?.entry ?? -1) - 1, front, back]);
  return Buffer.from([cuts.length, ...numbers].flatMap(varintOf));
}

/** A file of format 3 or 4, without its log. Beside the parts of format 2 it has a list of `cuts` for each segment, and the `reading`. */
export function partsOfFormat3(file) {
  const shardSections = sectionsOf(file);
  const [head, ...frames] = framesOf(shardSections.pop().subarray(4));
  const manifest = jsonOf(head);
  const catalogues = frames.splice(0, manifest.segments.length);
  return {
    shardSections,
    manifest,
    catalogues: catalogues.map(framesOf).map(([list, ...times]) => ({ list: jsonOf(list), times })),
    reading: jsonOf(frames.pop()),
    cuts: frames.map(cutsOf),
  };
}

/** A Buffer in place of some JSON, or of a list of cuts, is that frame's bytes. */
export function fileOfFormat3({ shardSections, manifest, catalogues, cuts, reading, version = 3 }) {
  const frame = (part, encode = frameOf) => (Buffer.isBuffer(part) ? part : encode(part));
  const frames = [
    frame(manifest),
    ...catalogues.map(({ list, times }) => framed([frame(list), ...times])),
    ...cuts.map((list) => frame(list, frameOfCuts)),
    frame(reading),
  ];
  return fileOf(
    [...shardSections, Buffer.concat([Buffer.from(version === 4 ? 'feffffff' : 'ffffffff', 'hex'), framed(frames)])],
    version,
  );
}

/** The sections of a built index as format 1 has them, which no release writes any more. */
export function sectionsInFormat1(file) {
  const sections = sectionsOf(file);
  return [...sections.slice(0, -1), framesOf(sections.at(-1).subarray(4))[1]];
}

/** The file with one more record, which is acknowledged. `version` is the file's, and the new one is given back. */
export function withRecord(file, version, payload) {
  const next = createHash('sha256').update(version).update(payload).digest('hex').slice(0, 16);
  const length = Buffer.from(Uint32Array.of(payload.length).buffer);
  const longer = Buffer.concat([file, Buffer.from('R'), length, payload, Buffer.from(next, 'hex')]);
  for (const at of [32, 40]) longer.writeBigUInt64LE(BigInt(longer.length) - file.readBigUInt64LE(16), at);
  return [longer, next];
}

export function payloadsOf(file) {
  const payloads = [];
  for (let at = Number(file.readBigUInt64LE(16)); at < file.length;) {
    if (file[at] === 10) at++;
    else payloads.push(file.subarray(at + 5, (at += 13 + file.readUInt32LE(at + 1)) - 8));
  }
  return payloads;
}
