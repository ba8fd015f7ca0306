// Reads the public API from a build's declarations.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import ts from 'typescript';
import { entryPoints } from './project.js';

export const LIST = join(import.meta.dirname, 'public-api.txt');
export const UPDATE_COMMAND = 'npm run api';

const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

/** Gives the list as text, and the public names that have no doc comment. */
export async function publicApiOf(folder) {
  const program = ts.createProgram(
    entryPoints.map(({ types }) => join(folder, types)),
    { module: ts.ModuleKind.NodeNext, strict: true, types: [] },
  );
  const checker = program.getTypeChecker();
  const isOurs = (node) => node.getSourceFile().fileName.startsWith(join(folder, 'dist'));
  const declarationsOf = (symbol) =>
    (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol)
      .declarations ?? [];

  const sections = [];
  const undocumented = [];
  const reached = new Set();
  for (const { name, types, code } of entryPoints) {
    const module = checker.getSymbolAtLocation(program.getSourceFile(join(folder, types)));
    const values = await import(pathToFileURL(join(folder, code)));
    const symbols = checker.getExportsOfModule(module).sort((a, b) => (a.name < b.name ? -1 : 1));
    for (const symbol of symbols) {
      const nodes = declarationsOf(symbol);
      if (!nodes.every(isDocumented)) undocumented.push(`${name}: ${symbol.name}`);
      const kind = symbol.name in values ? 'value' : 'type';
      sections.push([`// ${name}: ${kind} ${symbol.name}`, ...nodes.map(print)].join('\n'));
      nodes.forEach((node) => reached.add(node));
    }
  }

  const exported = new Set(reached);
  for (const file of program.getSourceFiles().filter(isOurs)) {
    file.statements.filter(ts.isModuleDeclaration).forEach((node) => reached.add(node));
  }
  const follow = (node) => {
    if (isHidden(node)) return;
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    for (const target of symbol ? declarationsOf(symbol) : []) {
      if (isOurs(target) && statementOf(target).parent === target.getSourceFile())
        reached.add(target);
    }
    ts.forEachChild(node, follow);
  };
  // A Set's loop also visits what is added on the way.
  for (const node of reached) follow(node);

  // Sorted by text, so that moving a file changes nothing.
  const others = [...reached].filter((node) => !exported.has(node)).map(print);
  const text = [
    `// The public API. After a deliberate change, run: ${UPDATE_COMMAND}`,
    ...sections,
    '// What the names above refer to, and what they add to the types of other packages',
    ...others.sort(),
  ].join('\n\n');
  return { text: `${text}\n`, undocumented };
}

const statementOf = (node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node);

const isDocumented = (node) => !!statementOf(node).jsDoc?.at(-1).comment;

function isHidden(node) {
  if (!ts.isClassElement(node)) return false;
  const flags = ts.getCombinedModifierFlags(node);
  return (
    !!(flags & ts.ModifierFlags.NonPublicAccessibilityModifier) ||
    node.name?.getText() === '#private'
  );
}

function print(node) {
  const shown = ts.isClassDeclaration(node)
    ? ts.factory.updateClassDeclaration(
        ...[node, node.modifiers, node.name, node.typeParameters, node.heritageClauses],
        node.members.filter((member) => !isHidden(member)),
      )
    : statementOf(node);
  const text = printer.printNode(ts.EmitHint.Unspecified, shown, node.getSourceFile());
  return text.replace(/^(export )?(declare (?!global|module))?/, '');
}
