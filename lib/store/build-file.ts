import type { ShardFacts } from '../base/native/binding.js';
import { native } from '../base/native/load.js';
import type { FileInfo } from '../base/types.js';
import { runSync } from '../base/work/steps.js';
import { buildShards } from './build.js';
import { Catalogue } from './catalogue.js';
import { encodeSection, wholeState } from './encode-section.js';
import { fileInfo, withSeries } from './file-info.js';
import { inflateJson, splitFrames } from './frames.js';
import type { BuildSettings } from './settings.js';
import { writeIndexFile } from './write-index.js';

function listerOf(bytes: Buffer): () => FileInfo['series'] {
  return () => runSync(Catalogue.parse(bytes, inflateJson(splitFrames(bytes)[0]))).list();
}

/** Writes each shard as soon as it is built. */
export async function buildFile(input: unknown, path: string, settings: BuildSettings): Promise<FileInfo> {
  const shards: ShardFacts[] = [];
  let info!: FileInfo;
  await writeIndexFile(path, settings.signal, async (add) => {
    const { bytes, type, length } = await buildShards(input, settings, (shard) => {
      shards.push(...native().describe(shard));
      return add(shard);
    });
    const facts = { type, gaps: shards.reduce((sum, { gaps }) => sum + gaps, 0), reading: settings.reading() };
    const segments = [wholeState(shards.length, { bytes })];
    const section = encodeSection(facts, segments);
    info = withSeries(fileInfo(shards, { ...settings, ...facts, length, segments, section }), listerOf(bytes));
    return section.bytes;
  });
  return info;
}
