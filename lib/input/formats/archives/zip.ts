import { posix } from 'node:path';
import { listOf, quote } from '../../report.js';
import { stemOfPath } from '../../sniff/format.js';
import type { EnclosedSource, Found, InputFile } from '../../source.js';
import { labelsIn } from '../binary/npy.js';
import { distinctStems, refuseLakeTables, sortListing } from '../listing.js';
import { Archive } from './archive.js';

/** Documents that are zip archives, by a file that each has. */
const DOCUMENTS: readonly [member: string, what: string][] = [
  ['xl/workbook.bin', 'a binary Excel workbook'],
  ['content.xml', 'an OpenDocument file'],
  ['Index/Document.iwa', 'a Numbers or Pages file'],
  ['word/document.xml', 'a Word document'],
  ['ppt/presentation.xml', 'a PowerPoint file'],
];

const isArray = (name: string): boolean => /\.npy$/i.test(name);

/** Arrays of labels or dates are saved beside those of numbers. With nothing else to read, their reader refuses them. */
async function withoutLabels(names: string[], archive: Archive, { report }: InputFile): Promise<string[]> {
  const labels = new Map<string, string>();
  for (const name of names.filter(isArray)) {
    for await (const head of archive.chunks(name)) {
      const kind = labelsIn(Buffer.from(head.subarray(0, 256)));
      if (kind) labels.set(name, `${quote(name)} (${kind})`);
      break;
    }
  }
  if (labels.size === 0 || labels.size === names.length) return names;
  report.notice(`left out arrays that are not numbers: ${listOf([...labels.values()])}.`);
  return names.filter((name) => !labels.has(name));
}

async function* readMembers(archive: Archive, file: InputFile): AsyncGenerator<Found> {
  const { report } = file;
  const read = (name: string): Promise<Buffer> => archive.read(name);
  const names = [...archive.entries.keys()];
  refuseLakeTables(names, report);
  const { inputs, passedOver } = await sortListing(names, read);
  const stems = distinctStems(
    inputs.map((path) => ({ path, stem: stemOfPath(path) })),
    file.options,
  );
  const others = listOf(passedOver.map(quote));
  if (inputs.length === 0) throw report.error('FORMAT', `the archive holds no data${others && `, only ${others}`}.`);
  if (others) report.notice(`passed over ${others}.`);
  for (const name of await withoutLabels(inputs, archive, file)) {
    const member: EnclosedSource = {
      name: `${report.label}/${name}`,
      // The look at an array's first bytes was a pass too.
      stream: archive.chunks(name, isArray(name) ? 2 : 1),
      enclosure: {
        readBeside: (other) => archive.read(name.slice(0, -posix.basename(name).length) + other),
        spend: (bytes) => archive.spend(bytes),
      },
    };
    yield { member, stem: stems.get(name) };
  }
}

/** A workbook is a zip archive too. Of any other, each member is an input. */
export async function* readZip(file: InputFile): AsyncGenerator<Found> {
  const archive = await Archive.open(file);
  try {
    const { entries } = archive;
    const isPackage = entries.has('_rels/.rels');
    const document = DOCUMENTS.find(
      ([member]) => entries.has(member) && (isPackage || entries.has('mimetype') || member.endsWith('.iwa')),
    );
    if (document) throw file.report.error('FORMAT', `this is ${document[1]}. Save the data as xlsx or CSV.`);
    if (isPackage) yield* await (await import('./xlsx.js')).readXlsx(archive, file);
    else yield* readMembers(archive, file);
  } finally {
    archive.close();
  }
}
