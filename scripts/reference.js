// Writes docs/reference.md from the doc comments. Run it with `npm run api`.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import ts from 'typescript';

const ROOT = join(import.meta.dirname, '..');
export const PAGE = join(ROOT, 'docs/reference.md');

const INTRODUCTION = `# Reference

This page lists every public name, with its options and their defaults. It is generated from the doc
comments that your editor also shows. To learn how the parts fit together, start with
[the guides](../README.md#manual). A field with a \`?\` can be left out.`;

const printer = ts.createPrinter({ removeComments: true });

/** Gives the page, and the options whose comment is missing or names no default. */
export async function reference(root = ROOT) {
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const entryPoints = Object.entries(options.paths).map(([name, [file]]) => [
    name,
    join(root, file),
  ]);
  const program = ts.createProgram(
    entryPoints.map(([, file]) => file),
    options,
  );
  const book = new Book(program);
  const chapters = entryPoints.map(([name, file]) => [`\`${name}\``, book.exportsOf(file)]);
  chapters.push(['Types that are not exported', book.referredTo()]);

  book.giveAnchors(chapters.flatMap(([, entries]) => entries));
  const text = chapters.map(([title, entries]) => book.chapter(title, entries));
  const style = { ...(await resolveConfig(PAGE)), parser: 'markdown' };
  const page = await format([INTRODUCTION, ...text].join('\n\n'), style);
  return { page, faults: book.faults };
}

class Book {
  faults = [];
  /** The first entry of each declaration. */
  #entries = new Map();

  constructor(program) {
    this.program = program;
    this.checker = program.getTypeChecker();
  }

  exportsOf(file) {
    const module = this.checker.getSymbolAtLocation(this.program.getSourceFile(file));
    const entries = this.checker.getExportsOfModule(module).map((it) => this.#add(it.name, it));
    return entries.sort(byName);
  }

  /** The project's other declarations that the public ones mention. */
  referredTo() {
    const found = [];
    // A Map's loop also visits what is added on the way.
    for (const { nodes } of this.#entries.values()) {
      for (const symbol of nodes.flatMap(shownPartsOf).flatMap((it) => this.#mentionsIn(it))) {
        if (!this.#entries.has(symbol)) found.push(this.#add(symbol.name, symbol));
      }
    }
    return found.sort(byName);
  }

  /** GitHub ignores case, and numbers the headings that repeat. */
  giveAnchors(entries) {
    const counts = new Map();
    for (const entry of entries) {
      const slug = entry.name.toLowerCase();
      const count = counts.get(slug) ?? 0;
      counts.set(slug, count + 1);
      entry.anchor = count ? `${slug}-${count}` : slug;
    }
  }

  chapter(title, entries) {
    const index = entries.map(linkTo).join(', ');
    return [`## ${title}`, index, ...entries.map((entry) => this.#section(entry))].join('\n\n');
  }

  #section(entry) {
    const { name, symbol, nodes } = entry;
    const first = this.#entries.get(symbol);
    if (first !== entry) return `### ${name}\n\nThis is the same as ${linkTo(first)} above.`;
    const heads = nodes.map((node) =>
      this.#line(this.#choicesOf(symbol) ?? headOf(node), node, symbol),
    );
    const members = nodes.flatMap(membersOf).map((member) => this.#member(name, member));
    return [`### ${name}`, this.#commentOf(symbol), ...heads, members.join('\n')].join('\n\n');
  }

  /** A list of codes is spelt out, however the source derives it. */
  #choicesOf(symbol) {
    const { types } = this.checker.getDeclaredTypeOfSymbol(symbol);
    if (!types?.every((type) => type.isStringLiteral())) return undefined;
    return `type ${symbol.name} = ${types.map(({ value }) => `'${value}'`).join(' | ')}`;
  }

  #member(owner, node) {
    const symbol = node.name ? this.checker.getSymbolAtLocation(node.name) : undefined;
    const comment = symbol ? this.#commentOf(symbol) : '';
    if (/Options$/.test(owner) && symbol) {
      const lacksDefault = node.questionToken && !/\bdefault\b/i.test(comment);
      if (!comment || lacksDefault) this.faults.push(`${owner}.${symbol.name}`);
    }
    return `- ${this.#line(signatureOf(node), node)}${comment && `<br>${comment}`}`;
  }

  /** The code, and links to the types in it. */
  #line(code, node, self) {
    const mentioned = new Set(headPartsOf(node).flatMap((part) => this.#mentionsIn(part)));
    mentioned.delete(self);
    const links = [...mentioned].map((symbol) => linkTo(this.#entries.get(symbol)));
    return `\`\` ${code} \`\`${links.length ? ` (see ${links.join(', ')})` : ''}`;
  }

  #commentOf(symbol) {
    const comment = ts.displayPartsToString(symbol.getDocumentationComment(this.checker));
    return comment.replace(/\s+/g, ' ');
  }

  #add(name, given) {
    const symbol = this.#resolved(given);
    const isImplementation = (node, _, all) => node.body && all.length > 1;
    const nodes = symbol.declarations.filter((...it) => !isImplementation(...it));
    const entry = { name, symbol, nodes };
    if (!this.#entries.has(symbol)) this.#entries.set(symbol, entry);
    return entry;
  }

  #resolved(symbol) {
    return symbol.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
  }

  /** The project's own top-level declarations that a piece of code names. */
  #mentionsIn(node) {
    const named = ts.isIdentifier(node) && this.checker.getSymbolAtLocation(node);
    const symbol = named && this.#resolved(named);
    const declaration = symbol?.declarations?.[0];
    const isOurs = declaration && !declaration.getSourceFile().isDeclarationFile;
    const found = isOurs && ts.isSourceFile(declaration.parent) ? [symbol] : [];
    ts.forEachChild(node, (child) => void found.push(...this.#mentionsIn(child)));
    return found;
  }
}

const byName = (a, b) => a.name.localeCompare(b.name, 'en');
const linkTo = ({ name, anchor }) => `[${name}](#${anchor})`;

function membersOf({ members = [] }) {
  const isHidden = (member) =>
    ts.getCombinedModifierFlags(member) & ts.ModifierFlags.NonPublicAccessibilityModifier ||
    (member.name &&
      (ts.isPrivateIdentifier(member.name) || ts.isComputedPropertyName(member.name)));
  return members.filter((member) => !isHidden(member));
}

/** The parts of a declaration's first line that can name a type. */
function headPartsOf({ typeParameters = [], heritageClauses = [], parameters = [], type }) {
  return [...typeParameters, ...heritageClauses, ...parameters.map((it) => it.type), type].filter(
    Boolean,
  );
}

const shownPartsOf = (node) => [node, ...membersOf(node)].flatMap(headPartsOf);

function headOf(node) {
  if (ts.isVariableDeclaration(node)) return `const ${signatureOf(node)}`;
  if (ts.isFunctionDeclaration(node)) return `function ${signatureOf(node)}`;
  const name = `${node.name.text}${typeParametersOf(node)}`;
  if (ts.isTypeAliasDeclaration(node)) return `type ${name} = ${print(node.type)}`;
  const kind = ts.isClassDeclaration(node) ? 'class' : 'interface';
  return [kind, name, ...(node.heritageClauses ?? []).map(print)].join(' ');
}

function signatureOf(node) {
  if (ts.isIndexSignatureDeclaration(node)) return print(node).replace(/;$/, '');
  const isConstructor = ts.isConstructorDeclaration(node);
  const name = isConstructor ? `new ${node.parent.name.text}` : (node.name?.getText() ?? '');
  const isOptional = node.questionToken || (ts.isParameter(node) && node.initializer);
  const isCallable = node.parameters && !ts.isAccessor(node);
  const call = isCallable
    ? `${typeParametersOf(node)}(${node.parameters.map(signatureOf).join(', ')})`
    : '';
  const type = node.type ? `: ${print(node.type)}` : '';
  const shown = isOptional ? type.replace(/ \| undefined$/, '') : type;
  const label = name.startsWith('{') ? 'options' : name;
  return `${node.dotDotDotToken ? '...' : ''}${label}${isOptional ? '?' : ''}${call}${shown}`;
}

function typeParametersOf({ typeParameters }) {
  return typeParameters ? `<${typeParameters.map(({ name }) => name.text).join(', ')}>` : '';
}

function print(node) {
  const text = printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
  return text.replace(/\s+/g, ' ').replaceAll('; }', ' }').trim();
}

if (process.argv[1] === import.meta.filename) writeFileSync(PAGE, (await reference()).page);
