import { join } from 'node:path';
import ts from 'typescript';
import { nodesOf } from './markdown.js';

const PROJECT = join(import.meta.dirname, '../..');
/** A snippet is compiled as if it lay here, where it finds the tests' packages too. */
const TESTS = join(PROJECT, 'test');
/** The last block of this page declares the names that the shorter examples share. */
const NAMES = { page: 'docs/typescript.md', link: 'typescript.md#names-in-the-examples' };

/** The library's and the packages' files, which are the same for every snippet. */
const parsed = new Map();

/** The page's TypeScript blocks. `line` is that of the opening fence. */
export async function snippetsIn(root, page) {
  const nodes = await nodesOf(join(root, page));
  const linksToNames = nodes.some(({ url }) => url?.endsWith(NAMES.link));
  const names = linksToNames ? (await snippetsIn(PROJECT, NAMES.page)).at(-1).code : undefined;
  return nodes
    .filter(({ type, lang }) => type === 'code' && /^(ts|typescript)$/.test(lang))
    .map(({ value, position }) => ({ page, line: position.start.line, code: value, names }));
}

/** Compiles each snippet as a strict module. Gives the errors as `page:line: message`. */
export function compileErrorsIn(snippets) {
  const { config } = ts.readConfigFile(join(PROJECT, 'tsconfig.json'), ts.sys.readFile);
  const { paths, target, lib, module, types } = config.compilerOptions;
  // A reader's project is strict, but need not have this one's further rules.
  const compilerOptions = {
    ...{ paths, target, lib, module, types },
    strict: true,
    skipLibCheck: true,
    moduleDetection: 'force',
  };
  const { options } = ts.parseJsonConfigFileContent({ compilerOptions }, ts.sys, PROJECT);

  const byFile = new Map(
    snippets.map((snippet, index) => [ts.sys.resolvePath(`${TESTS}/${index}.ts`), snippet]),
  );
  const host = ts.createCompilerHost(options);
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseNone;
  const { getSourceFile } = host;
  host.readFile = (file) => byFile.get(file)?.code ?? ts.sys.readFile(file);
  host.getSourceFile = (file, ...rest) => {
    if (byFile.has(file)) return getSourceFile(file, ...rest);
    return parsed.get(file) ?? parsed.set(file, getSourceFile(file, ...rest)).get(file);
  };

  // A block that adds to global or imported types must not mend or break another.
  const augments = (file) => /^\s*declare (global|module)\b/m.test(byFile.get(file).code);
  const files = [...byFile.keys()];
  const plain = files.filter((file) => !augments(file));
  const namesOf = (file) => byFile.get(file).names;
  const groups = [
    plain.filter(namesOf),
    plain.filter((file) => !namesOf(file)),
    ...files.filter(augments).map((file) => [file]),
  ].filter((group) => group.length > 0);
  const namesFile = ts.sys.resolvePath(`${TESTS}/names.ts`);
  byFile.set(namesFile, { page: NAMES.page, code: files.map(namesOf).find(Boolean) });

  return groups.flatMap((group) => {
    const roots = namesOf(group[0]) ? [namesFile, ...group] : group;
    const program = ts.createProgram(roots, options, host);
    return roots
      .map((file) => program.getSourceFile(file))
      .flatMap((source) => [
        ...program.getSyntacticDiagnostics(source),
        ...program.getSemanticDiagnostics(source),
      ])
      .map(({ file, start, messageText }) => {
        const { page = file.fileName, line = 0 } = byFile.get(file.fileName) ?? {};
        const at = line + 1 + file.getLineAndCharacterOfPosition(start).line;
        return `${page}:${at}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
      });
  });
}
