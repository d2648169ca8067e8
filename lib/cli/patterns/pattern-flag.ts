import { SUBJECT_FIELDS } from '../../question/fields.js';
import type { Pattern } from '../../base/types.js';
import { fieldsFrom } from '../arguments/field-flags.js';

export function parsePatternFlag(pattern: string): Pattern {
  return fieldsFrom(SUBJECT_FIELDS, { pattern }).pattern as Pattern;
}
