// What the server's write routes take. Types only.
import type { AppendOptions } from '../base/types.js';
import type { JsonValue } from '../question/replies.js';
import type { QuestionTime, ScopeQuestion } from '../question/types.js';

interface WriteBody {
  /** The write fails, and changes nothing, unless the index has this version. */
  version?: string;
}

export interface NewRows {
  /** The series to extend, or to start. */
  name: string;
  /** Oldest first. `null` is a gap, and an infinity or an integer beyond 2^53 is text. */
  values: readonly JsonValue[];
  /** One for each value, if the series has times. */
  times?: readonly QuestionTime[];
}

export interface AppendBody extends WriteBody, Pick<AppendOptions, 'existing'> {
  series: readonly NewRows[];
}

export interface RemoveBody extends WriteBody {
  /** `*` stands for any text. */
  series: NonNullable<ScopeQuestion['series']>;
}

/** Needs exactly one of `before`, `since` and `keep`. */
export interface TrimBody extends Partial<RemoveBody> {
  /** Drops the values before this time. */
  before?: QuestionTime;
  /** Drops the values at or after this time. */
  since?: QuestionTime;
  /** Drops all but the last so many values of each series. */
  keep?: number;
}
