// The flags of a question's fields, and the way back from them to the question.
import { type Command, Option } from 'commander';
import { isCoded } from '../../base/errors.js';
import { type Field, type Fields, readField, SCOPE_FIELDS } from '../../question/fields.js';
import { NAMES } from '../../question/forms.js';
import { reversedTimes } from '../../question/reversed-times.js';
import { UsageError } from '../terminal/failure.js';

export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

/** Its argument stays text until `fieldsFrom` reads it. */
export function addFieldFlag(command: Command, { flag, help, form }: Field & { flag: string }): Option {
  const option = new Option(flag, form === NAMES ? `${help}; may repeat` : help);
  if (form === NAMES) option.argParser(repeated);
  if (option.required && form.choices) option.choices(form.choices);
  command.addOption(option);
  return option;
}

export function addScopeFlags(command: Command): void {
  command.optionsGroup('Scope:');
  for (const field of Object.values<Field>(SCOPE_FIELDS))
    if (field.flag) addFieldFlag(command, { ...field, flag: field.flag });
}

/** The part of a question that those of the flags stand for which belong to these fields. */
export function fieldsFrom(fields: Fields, flags: object): Record<string, unknown> {
  const question: Record<string, unknown> = {};
  for (const [key, field] of Object.entries(fields)) {
    if (!field.flag || !field.form.parse) continue;
    const option = new Option(field.flag);
    const given = (flags as Record<string, string | string[] | boolean | undefined>)[option.attributeName()];
    try {
      if (given !== undefined) Object.assign(question, readField(key, field, [given].flat().map(String)));
    } catch (error) {
      throw isCoded(error) ? new UsageError(`${option.long}: ${error.message}`) : error;
    }
  }
  const reversed = reversedTimes(question);
  if (reversed !== undefined) throw new UsageError(reversed);
  return question;
}
