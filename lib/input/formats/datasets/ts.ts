// The .ts files of the UCR and UEA archives, sktime and aeon.
import { plainNumber } from '../../../base/parse-number.js';
import type { Series } from '../../../base/types.js';
import { sortedRows, trendOf } from '../../apply/row-order.js';
import { addRow } from '../../apply/table.js';
import { ArrayRow } from '../../cells/cells.js';
import { SAMPLE_ROWS } from '../../cells/columns.js';
import { MAX_COLUMNS, quote } from '../../report.js';
import type { InputFile } from '../../source.js';
import { createTable } from '../create-table.js';
import { refuseLayoutOptions, seriesOfCase } from './cases.js';
import { declared, itemsOf, openDataset, valuesOf } from './dataset-file.js';

const MOST_PAIRS = 2 ** 22;

/** Colons part the dimensions and the label, except within the brackets of a time and its value. */
function fieldsOf(text: string, line: number, { report }: InputFile): string[] {
  const fields: string[] = [];
  let [start, inPair] = [0, false];
  for (const { 0: mark, index } of text.matchAll(/[():]/g)) {
    if (mark !== ':') inPair = mark === '(';
    else if (!inPair) {
      fields.push(text.slice(start, index).trim());
      start = index + 1;
      if (fields.length > MAX_COLUMNS) throw report.error('LIMIT', `a case may have ${MAX_COLUMNS} dimensions.`, line);
    }
  }
  return [...fields, text.slice(start).trim()];
}

/** Reads `(time,value),(time,value)`. Times that are numbers only give the order. */
function timedSeries(text: string, line: number, file: InputFile): Omit<Series, 'name'> {
  const { options, report } = file;
  const pairs: [time: string, value: string][] = [];
  for (const pair = /\s*\(([^(),]*),([^(),]*)\)\s*(,|$)/y; pair.lastIndex < text.length;) {
    const rest = text.slice(pair.lastIndex);
    const [, time, value] = pair.exec(text) ?? [];
    if (time === undefined) throw report.error('FORMAT', `${quote(rest)} is not a time and a value in brackets.`, line);
    if (pairs.push([time.trim(), value.trim()]) > MOST_PAIRS) {
      throw report.error('LIMIT', `a series with times may have ${MOST_PAIRS} values.`, line);
    }
  }
  const steps = Float64Array.from(pairs, ([time]) => (options.time === false ? 0 : plainNumber(time, 'point')));
  if (pairs.length === 0 || ((options.time === false || !options.epoch) && !steps.includes(NaN))) {
    const order = trendOf(steps).direction === 'rising' ? steps.keys() : sortedRows(steps);
    return {
      values: valuesOf(
        Array.from(order, (at) => pairs[at][1]),
        line,
        file,
      ),
    };
  }
  // Each value has its own time, so the order in which they are written says nothing.
  const own = { ...options, column: 2, time: 1, sort: true, rows: false, allColumns: false };
  const columns = [{ names: ['time'] }, { names: ['value'] }];
  const table = createTable({ columns, sample: pairs.slice(0, SAMPLE_ROWS) }, { ...file, options: own });
  for (const pair of pairs) addRow(table, new ArrayRow(pair), line);
  const [{ values, times }] = table.finish();
  return { values, ...(times && { times }) };
}

export async function* readTs(file: InputFile): AsyncGenerator<Series> {
  const { report } = file;
  refuseLayoutOptions(file);
  const dataset = await openDataset(file);
  const says = (key: string): boolean => /^true\b/i.test(declared(dataset, key) ?? '');
  const hasClass = says('classlabel');
  const hasLabel = hasClass || says('targetlabel');
  const classes = new Set(declared(dataset, 'classlabel')?.toLowerCase().split(/\s+/).slice(1).map(plainLabel));
  const length = says('equallength') && !says('timestamps') ? Number(declared(dataset, 'serieslength')) : NaN;
  let width = says('univariate') ? 1 : Number(declared(dataset, 'dimensions') ?? declared(dataset, 'dimension'));
  const timed = says('timestamps');
  let number = 0;
  for await (const lines of dataset.records) {
    for (const { text, number: line } of lines) {
      const fields = fieldsOf(text, line, file);
      const label = hasLabel && fields.length > 1 ? fields.pop() : undefined;
      if (hasLabel && (!label || (hasClass && classes.size > 0 && !classes.has(plainLabel(label))))) {
        throw report.error('FORMAT', 'this case does not end with one of the labels that the header declares.', line);
      }
      if (!hasLabel && fields.length > 1 && fields.at(-1) === '') fields.pop();
      width ||= fields.length;
      if (fields.length !== width) {
        throw report.error('FORMAT', `this case has ${fields.length} dimensions, but the file has ${width}.`, line);
      }
      const dimensions = fields.map((field) => () => {
        if (timed) return timedSeries(field, line, file);
        const values = valuesOf(field === '' ? [] : itemsOf(field, ','), line, file);
        if (length > 0 && values.length !== length)
          report.noticeOnce(`some series do not have the ${length} values that the header declares.`, line);
        return { values };
      });
      yield* seriesOfCase({ number: ++number, label: hasClass ? label : undefined, dimensions }, file);
    }
  }
  if (number === 0) yield { name: '', values: new Float64Array(0) };
}

/** Writers declare `1` and write `1.0`, or change a label's case. */
function plainLabel(label: string): string {
  return Number.isNaN(Number(label)) ? label.toLowerCase() : String(Number(label));
}
