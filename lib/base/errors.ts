/** Every error of this package has one of these as its `code`. Codes are stable; messages are not. */
export type ErrorCode = `ERR_SMI_${string}`;

export type Coded<Base extends Error = Error> = Base & { code: ErrorCode };

/** Bad data or a failed operation. Misuse is a `TypeError` or a `RangeError` instead. */
export class SmiError extends Error {
  override name = 'SmiError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

export class NoSeriesError extends SmiError {
  constructor(
    readonly series: string,
    holder = 'index',
  ) {
    super('ERR_SMI_NO_SERIES', `The ${holder} has no series named ${JSON.stringify(series)}.`);
  }
}

export class StaleVersionError extends SmiError {
  constructor(readonly version: string) {
    super(
      'ERR_SMI_STALE_VERSION',
      `The index has changed, and its positions may have moved. Its version is now ${version}.`,
    );
  }
}

/** The built-in kind of a value, such as `Date`. Unlike instanceof it holds across realms, as in Jest's vm contexts. */
export function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

export function isCoded(error: unknown): error is Coded {
  return kindOf(error) === 'Error' && String((error as Partial<Coded>).code).startsWith('ERR_SMI_');
}

function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  return `an object of type ${kindOf(value)}`;
}

function mismatch(expected: string, subject: string, received: unknown): string {
  return `Expected ${expected} for ${subject} but received ${describe(received)}.`;
}

export function wrongType(expected: string, subject: string, received: unknown): Coded<TypeError> {
  return Object.assign(new TypeError(mismatch(expected, subject, received)), { code: 'ERR_SMI_INVALID_TYPE' as const });
}

/** For a value that is well formed and will not do, where no expected and received would say why. */
export function rangeError(message: string): Coded<RangeError> {
  return Object.assign(new RangeError(message), { code: 'ERR_SMI_OUT_OF_RANGE' as const });
}

export function outOfRange(expected: string, subject: string, received: unknown): Coded<RangeError> {
  return rangeError(mismatch(expected, subject, received));
}

export function aborted(signal: AbortSignal): SmiError {
  const error = new SmiError('ERR_SMI_ABORTED', 'The operation was aborted.', { cause: signal.reason });
  error.name = 'AbortError';
  return error;
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw aborted(signal);
}

/** Worded as native code words it: the cause alone. `open` and `verify` add the file's name. */
export function corruptError(cause: string): SmiError {
  return new SmiError('ERR_SMI_CORRUPT', cause);
}
