import type { ShapeCountingOptions } from '../engine/shapes/types.js';
import type { Asking } from './asking.js';
import type { ShapesQuery } from './check-question.js';
import type { Remarks, ShapesReply, Versioned } from './replies.js';
import type { IndexSource } from './source.js';

export async function commonestShapes(
  { source, room, signal }: Asking & { source: IndexSource },
  { scope, length, listed: limit, ties }: ShapesQuery,
  onProgress?: ShapeCountingOptions['onProgress'],
): Promise<Omit<ShapesReply, keyof (Versioned & Remarks)>> {
  const options = { ...scope, length, limit, ties, memoryLimit: room.maxShapeMemory, signal, onProgress };
  const { bits, normalized, ...counted } = await source.shapeSummary(options);
  return { ...counted, entropy: { bits, normalized } };
}
