import { join } from 'node:path';

import { expect, test } from 'vitest';

import { createProgram } from '../../lib/cli/program.js';
import * as root from '../../lib/index.js';
import * as input from '../../lib/input/index.js';
import * as server from '../../lib/server/index.js';
import { surfaceOf } from './surface.js';

// After a change that is meant, `npx vitest run test/public-names -u` rewrites the list. A line that goes needs a step in CHANGELOG.md.
test('the public names are those of the snapshot', async () => {
  const folder = join(import.meta.dirname, '..', '..');
  const names = await surfaceOf({ root, input, server, program: createProgram(), folder });
  await expect(`${names.join('\n')}\n`).toMatchFileSnapshot('public-names.txt');
});
