import type { AbortOptions, ScopeOptions, Ties } from '../../base/types.js';

export interface ShapeCount {
  /** A window's dense ranks from 1: (4, 4, 2) is [2, 2, 1]. It can be searched for as it is. */
  shape: number[];
  count: number;
}

export interface FrequentShape extends ShapeCount {
  /** Present on shapes of `maxLength`, whose extensions were not looked at. */
  cut?: true;
}

export interface Entropy {
  /** Shannon's entropy of the shapes' counts; 0 where there is no window. */
  bits: number;
  /** `bits` over log₂ of the number of possible shapes: from 0 to 1. */
  normalized: number;
}

export interface ShapeSummary extends Entropy {
  /** The commonest, as `shapes` gives them. */
  shapes: ShapeCount[];
  /** The windows counted. A shape's share is its count over this. */
  windows: number;
  /** How many different shapes they have. */
  distinct: number;
}

export interface ShapeProgress {
  /** Shapes of up to 8 values are counted as the values are read, and have only `count`. */
  stage: 'read' | 'count';
  /** Values that this stage has finished with. */
  done: number;
  /** Values in scope. */
  total: number;
}

export interface ShapeCountingOptions extends AbortOptions, ScopeOptions {
  /** Default `'equal'` for shapes, and `'position'` for an entropy. */
  ties?: Ties;
  /** Work that needs more bytes than this fails with ERR_SMI_MEMORY_LIMIT. Default 2 GiB. */
  memoryLimit?: number;
  onProgress?: (progress: ShapeProgress) => void;
}

export interface EntropyOptions extends ShapeCountingOptions {
  /** Values in a shape, 1 to 4,096. */
  length: number;
}

export interface ShapesOptions extends EntropyOptions {
  /** The most shapes to give, or Infinity. Default 10. */
  limit?: number;
}

export interface FrequentShapesOptions extends ShapeCountingOptions {
  /** A shape is frequent if it occurs at least this often. */
  minCount: number;
  /** `'maximal'` (the default): no extension is frequent. `'closed'`: none has the same count. */
  kind?: 'maximal' | 'closed';
  /** 1 to 65,536. Default 256. */
  maxLength?: number;
}
