import { isCoded } from '../../errors.js';
import type { Pattern } from '../../index.js';
import { UsageError } from '../terminal/failure.js';
import { parsePattern } from '../../question/pattern-text.js';

export function parsePatternFlag(text: string): Pattern {
  try {
    const pattern = parsePattern(text);
    if (pattern.length > 0) return pattern;
  } catch (error) {
    throw isCoded(error) ? new UsageError(`--pattern: ${error.message}`) : error;
  }
  throw new UsageError('--pattern has no value. Give numbers, such as "1 3 2".');
}
