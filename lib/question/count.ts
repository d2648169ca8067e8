import type { Replying } from './asking.js';
import type { PatternQuery } from './check-question.js';
import { countExact, unheld } from './findings.js';
import type { Probe } from './probes.js';
import type { CountResult } from './replies.js';
import { addDetails, checkHeap, hasDetails } from './results.js';

export async function countResults(
  replying: Replying,
  query: PatternQuery,
  probes: readonly Probe[],
): Promise<CountResult[]> {
  const results = (await countExact(replying, query, probes)).map((count) => ({ count }));
  if (!hasDetails(query)) return results;
  const findings = probes.map((probe, at) => unheld(probe, results[at].count));
  checkHeap(query, findings, 0);
  await addDetails(replying, query, findings, results);
  return results;
}
