// The JSON that the routes take: the library's questions, as far as JSON can hold them.
import type * as Asked from '../question/types.js';

/** Milliseconds since 1970, or ISO 8601 text, which is in UTC unless it has an offset. */
export type JsonTime = number | string;

type Json<Value> = Value extends Date | bigint | null | ArrayBufferView
  ? never
  : Value extends readonly (infer Item)[]
    ? Json<Item>[]
    : Value extends object
      ? { [Key in keyof Value]: Json<Value[Key]> }
      : Value;

export type Like = Json<Asked.Like>;
export type ScopeBody = Json<Asked.ScopeQuestion>;
export type PatternBody = Json<Omit<Asked.PatternQuestion, 'outlook'>>;
export type DetailsBody = Json<Pick<Asked.SearchQuestion, 'values' | 'outlook'>>;
export type CountBody = Json<Asked.CountQuestion>;
export type SearchBody = Json<Asked.SearchQuestion>;
export type NearestBody = Json<Asked.NearestQuestion>;
export type ShapesBody = Json<Asked.ShapesQuestion>;
