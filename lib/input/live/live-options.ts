import type { ReadOptions } from '../options.js';

/** The readers' options that make sense for rows taken one at a time. */
export const LIVE_OPTIONS: readonly (keyof ReadOptions)[] = [
  'column',
  'time',
  'by',
  'missing',
  'skipColumns',
  'skipLines',
  'header',
  'delimiter',
  'decimal',
  'encoding',
  'dateOrder',
  'epoch',
  'zone',
  'maxGap',
];
