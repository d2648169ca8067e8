import Module from 'node:module';
import { join } from 'node:path';
import type { PACKAGES } from './esm-packages.js';

/** By way of the package's root, so that this module finds the compiled file from lib/ as well. */
const COMPILED = join(__dirname, '../../../dist/base/system/esm-packages.js');

let packages: typeof PACKAGES | undefined;

/** Code that Jest has loaded may not call `import()`, so the module that does is given to Node's own loader. */
export function esmPackages(): typeof PACKAGES {
  return (packages ??= (new Module(COMPILED).require(COMPILED) as { PACKAGES: typeof PACKAGES }).PACKAGES);
}
