// Imports in lib/ go down the layers, and never round in a cycle. Types count too. docs/contributing.md has the map.

/** From the top down. A file may import from its own layer and from those below. */
const LAYERS = [
  '(cli|server|page)/',
  '[^/]+\\.ts$',
  'live/',
  'input/',
  'output/',
  'question/',
  'engine/',
  'store/',
  'base/',
];

/** Within input/, from the top down. */
const INPUT_LAYERS = [
  '((index|reading|folder)\\.ts|appending/|live/)',
  '(series/|recall\\.ts)',
  'formats/',
  'sniff/',
  'apply/',
];

const inLib = (...parts) => `^lib/(${parts.join('|')})`;
const inInput = (...parts) => `^lib/input/(${parts.join('|')})`;
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

/** A question words its errors with these. */
const NUMBERS_AND_TIMES = inLib('output/format-(numbers|times)\\.ts');
const NOT_TYPES = { dependencyTypesNot: ['type-only'] };

module.exports = {
  forbidden: [
    forbid('no-cycle', {}, { circular: true }),
    forbid('in-no-layer', {}, { path: '^lib/', pathNot: inLib(...LAYERS) }),
    ...LAYERS.slice(1).map((layer, at) =>
      forbid(
        'layers-go-down',
        { path: inLib(layer) },
        { path: inLib(...LAYERS.slice(0, at + 1)), ...(layer === 'question/' && { pathNot: NUMBERS_AND_TIMES }) },
      ),
    ),
    forbid(
      'fronts-stay-apart',
      { path: inLib('cli|server|page') + '/' },
      { path: inLib('cli|server|page') + '/', pathNot: ['^lib/$1/', inLib('server/(serve|flags|replies)\\.ts')] },
    ),
    forbid(
      'the-page-runs-in-a-browser',
      { path: inLib('page/') },
      {
        ...NOT_TYPES,
        path: inLib('server/', 'live/', 'input/', 'engine/', 'store/', '[^/]+\\.ts$'),
        pathNot: inLib('engine/pattern/stretch'),
      },
    ),
    forbid(
      'output-takes-only-types',
      { path: inLib('output/') },
      { ...NOT_TYPES, path: inLib('question/', 'engine/', 'store/') },
    ),
    ...INPUT_LAYERS.map((_, at) =>
      forbid(
        'input-layers-go-down',
        { path: '^lib/input/', pathNot: inInput(...INPUT_LAYERS.slice(0, at + 1)) },
        { path: inInput(INPUT_LAYERS[at]) },
      ),
    ),
  ],
  options: { includeOnly: '^lib/', tsPreCompilationDeps: true },
};
