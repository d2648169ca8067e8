// The flags of a question's fields, and the way back from them to the question.
import { type Command, Option } from 'commander';
import { isCoded } from '../../base/errors.js';
import { type Fields, readField, reversedTimes, SCOPE_FIELDS } from '../../question/fields.js';
import { checkScope } from '../../question/options.js';
import { UsageError } from '../terminal/failure.js';
import { repeated } from './flags.js';

type Given = string | string[] | boolean | undefined;

/** Adds the flags of those fields under a heading, or only of those that name that `group`. Their arguments stay text. */
export function addFieldFlags(command: Command, heading: string, fields: Fields, group?: string): Command {
  command.optionsGroup(`${heading}:`);
  for (const [key, field] of Object.entries(fields)) {
    const { flag, help, form, conflicts = [], negation, shorthand } = field;
    if (!flag || (group && group !== (key in SCOPE_FIELDS ? 'Scope' : (field.group ?? 'Matching')))) continue;
    const option = new Option(flag, form.join ? `${help}; may repeat` : help).conflicts(conflicts);
    if (form.join) option.argParser(repeated);
    if (option.required && form.choices) option.choices(form.choices);
    command.addOption(option);
    if (negation) command.option(flag.replace('--', '--no-'), negation);
    if (shorthand) command.addOption(new Option(shorthand.flag, shorthand.help).conflicts(option.attributeName()));
  }
  return command;
}

/** The part of a question that those of the flags stand for which belong to these fields. */
export function fieldsFrom(fields: Fields, flags: object): Record<string, unknown> {
  const question: Record<string, unknown> = {};
  for (const [key, field] of Object.entries(fields)) {
    if (!field.flag || !field.form.parse) continue;
    const option = new Option(field.flag);
    const { shorthand } = field;
    const givenFor = (flag: Option): Given => (flags as Record<string, Given>)[flag.attributeName()];
    const given = shorthand && givenFor(new Option(shorthand.flag)) ? shorthand.text : givenFor(option);
    try {
      if (given !== undefined) Object.assign(question, readField(key, field, [given].flat().map(String)));
    } catch (error) {
      throw isCoded(error) ? new UsageError(`${option.long}: ${error.message}`) : error;
    }
  }
  // A time with no offset compares with one that has an offset only once the index, and so the zone, is known.
  const times = [question.from, question.to, question.endsFrom].filter((time) => time !== undefined);
  const areAlike = times.length > 1 && times.every((time) => typeof time === typeof times[0]);
  const reversed = areAlike ? reversedTimes(checkScope(question, undefined)) : undefined;
  if (reversed !== undefined) throw new UsageError(reversed);
  return question;
}
