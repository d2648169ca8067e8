// Loaded before `smi`, it kills the process just before step number STEP of reading, building and saving an index.
require('../kill-before-step.cjs')(process.env.STEP, ['assemble'], ['ftruncate', 'write', 'fdatasync']);
