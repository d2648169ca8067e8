import type { Slices } from '../base/work/pacer.js';
import type { Replying } from './asking.js';
import type { PatternQuery } from './check-question.js';
import { findExact, type Finding } from './findings.js';
import type { Probe } from './probes.js';
import type { SearchResult } from './replies.js';
import { addDetails, checkHeap, hasDetails, listMatches } from './results.js';
import type { Source } from './source.js';

/** The greatest limit for each pattern that keeps a batch within `budget`, so only the longest lists are cut. */
function sharedLimit(findings: readonly Finding[], limit: number, budget: number): number {
  const sizes = findings.map(({ first }) => Math.min(first.length, limit)).sort((a, b) => a - b);
  let left = budget;
  for (const [at, size] of sizes.entries()) {
    const share = Math.floor(left / (sizes.length - at));
    if (size > share) return share;
    left -= size;
  }
  return limit;
}

function* listResults(source: Source, findings: readonly Finding[], limit: number): Slices<SearchResult[]> {
  const results: SearchResult[] = [];
  for (const finding of findings) {
    if (results.length > 0) yield;
    const count = Math.min(finding.first.length, limit);
    const matches = yield* listMatches(source, finding, count);
    const next = finding.first.at(count);
    results.push(next === undefined ? { count, truncated: false, matches } : { count, truncated: true, next, matches });
  }
  return results;
}

export async function searchResults(
  replying: Replying,
  query: PatternQuery,
  probes: readonly Probe[],
): Promise<SearchResult[]> {
  const { source, pacer, signal } = replying;
  const findings = await findExact(replying, query, probes, query.listed);
  const limit = probes.length > 1 ? sharedLimit(findings, query.listed, query.listedInAll) : query.listed;
  checkHeap(query, findings, limit);
  const results = await pacer.run(listResults(source, findings, limit), signal);
  if (hasDetails(query)) await addDetails(replying, query, findings, results);
  return results;
}
