// Checks the types of the server's page and bundles it into dist/page.
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const source = join(root, 'lib/page');
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');

// The server sends uPlot from its installed package, so no copy of it is published.
const uplotFromServer = {
  name: 'uplot-from-server',
  setup(bundler) {
    bundler.onResolve({ filter: /^uplot$/ }, () => ({ path: './uplot.js', external: true }));
  },
};

execFileSync(process.execPath, [tsc, '--project', source], { stdio: 'inherit' });
await build({
  entryPoints: ['main.ts', 'index.html', 'style.css', 'icon.svg'].map((name) => join(source, name)),
  outdir: join(root, 'dist/page'),
  loader: { '.html': 'copy', '.svg': 'copy' },
  bundle: true,
  format: 'esm',
  target: 'es2022',
  plugins: [uplotFromServer],
});
