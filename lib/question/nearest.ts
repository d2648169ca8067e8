import type { Slices } from '../base/work/pacer.js';
import type { Replying } from './asking.js';
import type { PatternQuery } from './check-question.js';
import { type Finding, findNearest } from './findings.js';
import type { Probe } from './probes.js';
import type { NearestResult, ScoredMatch } from './replies.js';
import { addDetails, checkHeap, listMatches } from './results.js';
import type { Source } from './source.js';

function* listResults(source: Source, findings: readonly Finding[]): Slices<NearestResult[]> {
  const results: NearestResult[] = [];
  for (const finding of findings) {
    if (results.length > 0) yield;
    const count = finding.first.length;
    results.push({ count, matches: (yield* listMatches(source, finding, count)) as ScoredMatch[] });
  }
  return results;
}

export async function nearestResults(
  replying: Replying,
  query: PatternQuery,
  probes: readonly Probe[],
): Promise<NearestResult[]> {
  const { source, pacer, signal } = replying;
  const findings = await findNearest(replying, query, probes);
  checkHeap(query, findings, Infinity);
  const results = await pacer.run(listResults(source, findings), signal);
  await addDetails(replying, query, findings, results);
  return results;
}
