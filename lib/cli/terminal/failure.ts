import { CommanderError } from 'commander';
import { isCoded } from '../../base/errors.js';
import { OutputClosed, tell } from './output.js';

/** The command line is wrong, whatever the files hold. */
export class UsageError extends Error {}

/** For checks of flags that the library makes: what they refuse is wrong usage. */
export function asUsage<Result>(check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    throw isCoded(error) ? new UsageError(error.message) : error;
  }
}

/** Says what went wrong and returns the exit status. */
export function reportFailure(error: unknown): number {
  if (error instanceof OutputClosed) return 0;
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof UsageError || isCoded(error)) {
    tell(`smi: ${error.message}`);
    return error instanceof UsageError ? 2 : 1;
  }
  if (error instanceof RangeError && error.message.includes('allocation failed')) tell('smi: Out of memory.');
  else tell(`smi: Unexpected failure. ${error instanceof Error ? error.stack : String(error)}`);
  return 1;
}
