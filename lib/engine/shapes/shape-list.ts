import type { ShapeList } from '../../base/native/shapes-binding.js';
import type { ShapeCount } from './types.js';

export function shapesIn(list: ShapeList): ShapeCount[] {
  const shapes: ShapeCount[] = [];
  for (let at = 0; at < list.length;) {
    const count = list[at++];
    const shape = new Array<number>(list[at++]);
    // As small integers, which V8 stores and prints faster than the doubles that they arrive as.
    for (let i = 0; i < shape.length; i++) shape[i] = list[at++] | 0;
    shapes.push({ shape, count });
  }
  return shapes;
}
