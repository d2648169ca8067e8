// Types that Parquet's own schema cannot express, and that its writers leave in the footer.
import type * as Flechette from '@uwdata/flechette' with { 'resolution-mode': 'import' };
import type { FileMetaData } from 'hyparquet' with { 'resolution-mode': 'import' };
import { esmPackages } from '../../../base/system/load-esm.js';
import { quote } from '../../report.js';
import type { InputFile } from '../../source.js';
import { checkArrow } from './arrow-check.js';
import type { ColumnType } from './column-types.js';
import type { Field } from './fields.js';
import { INT96 } from './parquet-types.js';
import { periodType } from './periods.js';

async function arrowFields(metadata: FileMetaData, { report }: InputFile): Promise<Flechette.Field[]> {
  const encoded = metadata.key_value_metadata?.find(({ key }) => key === 'ARROW:schema')?.value;
  if (!encoded) return [];
  const arrow = await esmPackages().arrow();
  try {
    return arrow.tableFromIPC(checkArrow(new Uint8Array(Buffer.from(encoded, 'base64')))[0]).schema.fields;
  } catch {
    report.notice("its Arrow schema cannot be read, so the columns have Parquet's own types.");
    return [];
  }
}

/** Gives periods their type. INT96 has no zone, so it is a wall clock's time unless its writer stores instants. */
export async function withWriterTypes(
  fields: readonly Field[],
  metadata: FileMetaData,
  file: InputFile,
): Promise<Field[]> {
  const declared = await arrowFields(metadata, file);
  // Spark and Hive, which write through this library, turn times to UTC.
  const writesUtc = /^parquet-(mr|java)/.test(metadata.created_by ?? '');
  return fields.map((field) => {
    const [top, ...steps] = field.path;
    let own = declared.at(top);
    for (const step of steps) own = (own?.type as Partial<Flechette.StructType> | undefined)?.children?.[step];
    const settle = (type: ColumnType, arrowField: Flechette.Field | undefined): ColumnType => {
      const zone = (arrowField?.type as Partial<Flechette.TimestampType> | undefined)?.timezone ?? undefined;
      if (type !== INT96 && type.declared === 'date' && !type.local) return { ...type, zone };
      if (type !== INT96) return (type.declared === 'number' && periodType(arrowField?.metadata)) || type;
      if (!zone && !writesUtc) return { ...type, local: true };
      if (file.options.zone) file.report.notice(`column ${quote(field.name)} is in UTC, so --zone does not move it.`);
      return { ...type, zone };
    };
    const { item } = field.type;
    const inner = (own?.type as Partial<Flechette.ListType> | undefined)?.children?.[0];
    return { ...field, type: item ? { ...field.type, item: settle(item, inner) } : settle(field.type, own) };
  });
}
