// Two ESLint rules for lib/: imports go down the layers, and never round in a cycle. docs/contributing.md has the map.
// They see `import()` too, which `no-restricted-imports` does not, and by which the command loads most of its code.
import { readFileSync, statSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

import ts from 'typescript';

const LIB = fileURLToPath(new URL('lib', import.meta.url));

const FRONTS = ['cli/', 'server/', 'page/'];

/** From the top down. A file may import from its own layer and from those below. */
const LAYERS = [
  FRONTS,
  ['update/', 'input/', 'index.ts', 'order-index.ts'],
  ['output/'],
  ['question/'],
  ['search/', 'nearest/', 'outlook/', 'shapes/', 'watch/', 'grow/', 'unindexed/'],
  ['store/', 'scope/'],
  [
    ...['work/', 'pattern/', 'native/', 'system/', 'time/'],
    ...['errors.ts', 'name-set.ts', 'option-checks.ts', 'options.ts', 'sizes.ts', 'types.ts', 'values.ts'],
  ],
];

/** Within input/, from the top down. Whatever is not named here belongs to the formats. */
const INPUT_FORMATS = [];
const INPUT_LAYERS = [
  ['index.ts', 'reading.ts', 'read-format.ts', 'folder.ts', 'merge.ts', 'series-names.ts', 'live/'],
  INPUT_FORMATS,
  ['table/', 'time/'],
  ['formats.ts', 'guarded.ts', 'hooks.ts', 'notices.ts', 'options.ts', 'report.ts', 'source.ts'],
];

/** Imports that are allowed although the layers forbid them. */
const EXCEPTIONS = [
  { from: 'cli/', to: ['server/serve.ts', 'server/flags.ts'] },
  { from: 'page/', to: ['server/bodies.ts', 'server/replies.ts'], typesOnly: true },
  { from: 'question/', to: ['output/format-numbers.ts', 'output/format-times.ts'] },
  { from: 'question/source.ts', to: ['order-index.ts'], typesOnly: true },
];

/** The page runs in a browser. */
const FOR_THE_PAGE = ['question/', 'output/', 'time/', 'sizes.ts', 'types.ts'];

const inLib = (path) => relative(LIB, path).replaceAll(sep, '/');
const partOf = (file) => /^[^/]*\/?/.exec(file)[0];
const layerOf = (part) => LAYERS.findIndex((parts) => parts.includes(part));

const isInput = (file) => partOf(file) === 'input/';

function inputLayerOf(file) {
  const part = partOf(file.slice('input/'.length));
  return INPUT_LAYERS.indexOf(INPUT_LAYERS.find((parts) => parts.includes(part)) ?? INPUT_FORMATS);
}

/** Why one file of lib/ may not import another, if it may not. */
function objection(importer, { file, isType }) {
  const [from, to] = [partOf(importer), partOf(file)];
  if (isInput(importer) && isInput(file) && inputLayerOf(file) < inputLayerOf(importer))
    return `${importer} may not import ${file}, which is in a higher layer of input/. See eslint-layers.mjs.`;
  const isExcepted = (exception) =>
    importer.startsWith(exception.from) && exception.to.includes(file) && (isType || !exception.typesOnly);
  if (from === to || EXCEPTIONS.some(isExcepted)) return undefined;
  const unplaced = [from, to].find((part) => layerOf(part) < 0);
  if (unplaced !== undefined) return `${unplaced} is in no layer. Give it one in eslint-layers.mjs.`;
  if (layerOf(to) < layerOf(from)) return `${from} may not import ${file}, which is in a higher layer.`;
  if (FRONTS.includes(to)) return `${from} may not import ${file}: no front imports another.`;
  if (from === 'page/' && !FOR_THE_PAGE.includes(to)) return `The page may import only ${FOR_THE_PAGE.join(', ')}.`;
  if (from === 'output/' && to === 'question/' && !isType) return 'output/ may import only types from question/.';
  return undefined;
}

/** The literal that names the module, if the node is an import or an export of one. */
function moduleNamedBy(node) {
  if (ts.isImportDeclaration(node)) return { name: node.moduleSpecifier, isType: !!node.importClause?.isTypeOnly };
  if (ts.isExportDeclaration(node)) return { name: node.moduleSpecifier, isType: node.isTypeOnly };
  if (ts.isImportTypeNode(node)) return { name: node.argument.literal, isType: true };
  if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword)
    return { name: node.arguments[0], isType: false };
  return {};
}

/** The files of lib/ that this text imports. */
function importsIn(importer, text) {
  const source = ts.createSourceFile(importer, text, ts.ScriptTarget.Latest);
  const imports = [];
  (function visit(node) {
    const { name, isType } = moduleNamedBy(node);
    if (name && ts.isStringLiteralLike(name) && name.text.startsWith('.')) {
      const file = inLib(resolve(LIB, dirname(importer), name.text)).replace(/\.js$/, '.ts');
      if (!file.startsWith('../')) imports.push({ file, isType, at: name.getStart(source) });
    }
    ts.forEachChild(node, visit);
  })(source);
  return imports;
}

/** An `import type` may close a cycle, except between the files of input/. */
const countsInCycles = (importer, { file, isType }) => !isType || (isInput(importer) && isInput(file));

/** An editor keeps ESLint running, so a file is parsed again when it has changed. */
const parsed = new Map();

function countedImportsOf(file) {
  const path = resolve(LIB, file);
  const changed = statSync(path, { throwIfNoEntry: false })?.mtimeMs;
  if (changed === undefined) return [];
  if (parsed.get(file)?.changed !== changed) {
    const imports = importsIn(file, readFileSync(path, 'utf8')).filter((each) => countsInCycles(file, each));
    parsed.set(file, { changed, files: imports.map((each) => each.file) });
  }
  return parsed.get(file).files;
}

/** A chain of counted imports from one file to another, both included. `seen` has the files that need no second try. */
function chainTo(goal, file, seen) {
  if (file === goal) return [file];
  if (seen.has(file)) return undefined;
  seen.add(file);
  for (const next of countedImportsOf(file)) {
    const rest = chainTo(goal, next, seen);
    if (rest) return [file, ...rest];
  }
  return undefined;
}

/** A rule that reports each import for which `faultOf` has a message. */
function importRule(faultOf) {
  return {
    meta: { type: 'problem', schema: [] },
    create: (context) => ({
      Program() {
        const importer = inLib(context.filename);
        for (const imported of importsIn(importer, context.sourceCode.text)) {
          const message = faultOf(importer, imported);
          if (message) context.report({ loc: context.sourceCode.getLocFromIndex(imported.at), message });
        }
      },
    }),
  };
}

export default {
  rules: {
    downward: importRule(objection),
    'no-cycle': importRule((importer, imported) => {
      const chain = countsInCycles(importer, imported) ? chainTo(importer, imported.file, new Set()) : undefined;
      const rule = isInput(importer) ? 'In input/, types count too.' : 'Only `import type` may close one.';
      return chain && `A cycle of imports: ${[importer, ...chain].join(' → ')}. ${rule}`;
    }),
  },
};
