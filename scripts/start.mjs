// `npm start` shows the demo; `npm start -- ARGS` runs `smi ARGS`.
await import('./build.mjs');

// npm has moved to the package's folder, but the arguments are relative to where it was called.
process.chdir(process.env.INIT_CWD ?? '.');
await import(process.argv.length > 2 ? '../dist/cli/main.js' : './demo.mjs');
