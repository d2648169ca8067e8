#!/usr/bin/env node
import { createProgram } from './program.js';
import { reportFailure } from './terminal/failure.js';

// A failed write is reported to the writer, in `Output`. Without listeners it would also be thrown here.
process.stdout.on('error', () => {});
process.stderr.on('error', () => {});

createProgram()
  .parseAsync()
  .catch((error: unknown) => {
    process.exitCode = reportFailure(error);
  });
