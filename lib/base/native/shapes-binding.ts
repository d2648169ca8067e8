import type { Ties, TypedArray } from '../types.js';
import type { Handle, Work } from './binding.js';

/** Which windows count, and how their values are ranked. */
export interface WindowRules {
  readonly ties: Ties;
  readonly minRange: number;
  readonly minRelativeRange: number;
}

/** For each shape its count, its length and its ranks. */
export type ShapeList = Float64Array;

/** The commonest shapes of one length, and how many shapes have each count. */
export type CensusHandle = Handle<'census'>;

/** A copy of the values in scope, and their windows in groups by shape. */
export type RefinementHandle = Handle<'refinement'>;

/** What native/binding/shapes.cpp exports. `cuts` are offsets of values that share no window with the one before. */
export interface ShapesBinding {
  newCensus(limit: number, memoryBytes: number): CensusHandle;
  /** Pairs of a count and the number of shapes that have it, ascending. */
  countsOfCounts(census: CensusHandle): Float64Array;
  /** Removes some of the kept shapes, the last in order first. Empty when none is left. */
  takeRarest: Work<[census: CensusHandle], ShapeList>;

  newShortShapes(length: number, rules: WindowRules): Handle<'short shapes'>;
  countShortShapes: Work<[shapes: Handle<'short shapes'>, values: TypedArray, cuts: Uint32Array], undefined>;
  reportShortShapes: Work<
    [shapes: Handle<'short shapes'>, census: CensusHandle, part: number, parts: number],
    undefined
  >;

  newCensusRefinement(
    type: number,
    size: number,
    rules: WindowRules,
    length: number,
    census: CensusHandle,
  ): RefinementHandle;
  newFrequentRefinement(
    type: number,
    size: number,
    rules: WindowRules,
    closed: boolean,
    minCount: number,
    maxLength: number,
    resultBytes: number,
  ): RefinementHandle;
  holdValues(refinement: RefinementHandle, values: TypedArray, at: number, cuts: Uint32Array): void;
  /** `from` is a multiple of 64. */
  surveyValues: Work<[refinement: RefinementHandle, from: number, to: number], undefined>;
  /** Works a little, and gives the number of windows still in a group. */
  refine: Work<[refinement: RefinementHandle], number>;
  /** Removes the next few shapes. Empty when none is left. */
  takeFrequent: Work<[refinement: RefinementHandle], ShapeList>;
}
