import type { Limits } from '../limits.js';
import type { ShapesReply } from '../replies.js';
import type { ShapesQuery } from '../../question/check-question.js';
import type { Answering } from './answering.js';

export async function shapes({ index, signal }: Answering, query: ShapesQuery, limits: Limits): Promise<ShapesReply> {
  const { scope, length, limit, ties } = query;
  const options = { ...scope, length, limit, ties, memoryLimit: limits.maxShapeMemory, signal };
  const { bits, normalized, ...counted } = await index.shapeSummary(options);
  return { ...counted, entropy: { bits, normalized }, version: index.version };
}
