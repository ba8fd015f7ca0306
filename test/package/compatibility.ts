// Finds what today's declarations break of the released ones.
//
// Assignability cannot tell: it makes classes with private members nominal, compares the parameters
// of methods loosely, lets `any` pass, and misses a removed optional field. So this walks both sets
// of types side by side, and keeps track of which way each value travels. A value that goes IN to
// the library may be of more kinds than before, and one that comes OUT must be of the same kinds.
// Where it cannot show that a change is harmless, it reports a break.
import { join } from 'node:path';
import ts from 'typescript';

/**
 * Additions that are no break. `SignInEvent` and `AnyFailureCode` have always said that they may grow, and only
 * `setUpSignIn` makes a `SignIn`, so no app has to supply its new methods.
 */
const MAY_APPEAR = [
  ...'invalid_field wrong_user not_found username_taken email_taken linked_elsewhere last_way_in'
    .split(' ')
    .map((code) => `"${code}"`),
  '"insufficient_scope"',
  '"impersonation_started"',
  '"impersonation_ended"',
  'impersonate',
  'stopImpersonating',
];

const { ModifierFlags, ObjectFlags, SignatureKind, SymbolFlags, TypeFlags } = ts;
const [IN, OUT] = ['in', 'out'];
const opposite = (way) => (way === IN ? OUT : IN);

const OPTIONS = {
  module: ts.ModuleKind.NodeNext,
  lib: ['lib.es2023.d.ts'],
  types: ['node'],
  typeRoots: [join(import.meta.dirname, '../../node_modules/@types')],
  strict: true,
  exactOptionalPropertyTypes: true,
};
const parsed = new Map();

/**
 * Reads one entry point in a program of its own, as an app that imports only that one sees it.
 * `edit(path, text)` may change the text of the library's files on the way.
 */
export function readEntryPoint(file, edit = (_path, text) => text) {
  const host = ts.createCompilerHost(OPTIONS);
  const { getSourceFile } = host;
  host.getSourceFile = (path, version) => {
    if (!isForeignPath(path)) {
      return ts.createSourceFile(path, edit(path, host.readFile(path)), version, true);
    }
    return parsed.get(path) ?? parsed.set(path, getSourceFile(path, version)).get(path);
  };
  const program = ts.createProgram([file], OPTIONS, host);
  const checker = program.getTypeChecker();
  const module = checker.getSymbolAtLocation(program.getSourceFile(file));
  const ownFiles = program.getSourceFiles().filter(({ fileName }) => !isForeignPath(fileName));

  const types = new Map();
  for (const symbol of checker.getExportsOfModule(module)) {
    const target = symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    if (target.flags & SymbolFlags.Type) types.set(symbol.name, target);
  }

  const augmented = new Map();
  function collect(node, names) {
    if (ts.isModuleDeclaration(node)) {
      for (const inner of node.body.statements ?? [node.body]) {
        collect(inner, [...names, node.name.text]);
      }
    } else if (ts.isInterfaceDeclaration(node) && names.length > 0) {
      augmented.set([...names, node.name.text].join('.'), checker.getTypeAtLocation(node));
    }
  }
  for (const { statements } of ownFiles) statements.forEach((node) => collect(node, []));

  return {
    checker,
    types,
    augmented,
    values: byName(checker.getPropertiesOfType(checker.getTypeOfSymbol(module))),
    errors: () =>
      ownFiles
        .flatMap((source) => [
          ...program.getSyntacticDiagnostics(source),
          ...program.getSemanticDiagnostics(source),
        ])
        .map((it) => ts.formatDiagnostic(it, host)),
  };
}

/** Gives one sentence for each name of `released` that `today` breaks. */
export function breaksBetween(released, today) {
  const [old, now] = [released.checker, today.checker];
  const { compare, compareMembers, compareTypeParameters, waysOf } = comparer(old, now);
  const each = (kind, check) =>
    [...released[kind]].flatMap(([name, before]) => {
      const after = today[kind].get(name);
      return at(name, after ? check(before, after, name) : ' is removed') ?? [];
    });

  // The values and augmentations come first, since they show which way each named type travels.
  const breaks = [
    ...each('values', (a, b) => compare(old.getTypeOfSymbol(a), now.getTypeOfSymbol(b), OUT)),
    ...each('augmented', (a, b, name) => compareMembers(a, b, name.endsWith('Options') ? IN : OUT)),
    ...each('types', (before, after) => {
      const [a, b] = [old.getDeclaredTypeOfSymbol(before), now.getDeclaredTypeOfSymbol(after)];
      if (b.isUnion() && a.flags & TypeFlags.Object) return ' is a union, which cannot be extended';
      const parameters = (checker, { declarations }) =>
        (declarations.find((it) => it.typeParameters)?.typeParameters ?? []).map((node) =>
          checker.getTypeAtLocation(node),
        );
      return (
        compareTypeParameters(parameters(old, before), parameters(now, after)) ??
        first(waysOf(a), (way) => compare(a, b, way))
      );
    }),
  ];
  return [...new Set(breaks)];
}

/** Each comparison takes the released thing and today's, and gives its first fault or nothing. */
export function comparer(old, now) {
  const travelled = { [IN]: new Set(), [OUT]: new Set() };
  const faults = new Map();
  const assumed = [];
  const changed = (a, b) => ` was ${old.typeToString(a)} and is ${now.typeToString(b)}`;

  function noteTravel(type, way) {
    travelled[way].add(identityOf(type));
    const parts = type.types ?? (type.target ?? type).getBaseTypes() ?? [];
    for (const part of parts) noteTravel(part, way);
  }

  /** A type that no function takes or gives has to stay fit for both. */
  function waysOf(type) {
    const ways = [IN, OUT].filter((way) =>
      kindsOf(type).every((kind) => travelled[way].has(identityOf(kind))),
    );
    return ways.length > 0 ? ways : [IN, OUT];
  }

  function compare(a, b, way) {
    const key = `${a.id} ${b.id} ${way}`;
    if (faults.has(key) || assumed.includes(key)) return faults.get(key);
    noteTravel(a, way);
    // Types refer to themselves, so a pair counts as sound while it is being compared.
    const start = assumed.push(key) - 1;
    const fault = compareAfresh(a, b, way);
    if (fault) {
      assumed.length = start;
      faults.set(key, fault);
    }
    return fault;
  }

  function compareAfresh(a, b, way) {
    if (b.flags & TypeFlags.Any) return a.flags & TypeFlags.Any ? undefined : changed(a, b);
    if ((way === IN ? b : a).flags & TypeFlags.Unknown) return undefined;
    if (a.isUnion() || b.isUnion()) return compareUnions(a, b, way);
    // Leaving a field out has a type of its own, which is also printed as `undefined`.
    if (way === IN && a === old.getUndefinedType() && b !== now.getUndefinedType()) {
      return changed(a, b);
    }
    if (isObject(a) && isObject(b)) return compareObjects(a, b, way);
    if (a.isTypeParameter() && b.isTypeParameter()) {
      return placeOf(a) === placeOf(b) ? undefined : changed(a, b);
    }
    if (a.flags & b.flags & TypeFlags.Substitution) return compare(a.baseType, b.baseType, way);
    const text = (checker, type) =>
      checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation);
    const accepted = way === IN && !b.isLiteral() ? [a, old.getBaseTypeOfLiteralType(a)] : [a];
    const isSame = (type) => type.flags === b.flags && text(old, type) === text(now, b);
    return accepted.some(isSame) ? undefined : changed(a, b);
  }

  function compareUnions(a, b, way) {
    const [before, after] = [plainKindsOf(old, a), plainKindsOf(now, b)];
    const lost = before.find(
      (x) =>
        !(way === OUT && x.flags & (TypeFlags.Undefined | TypeFlags.Null)) &&
        after.every((y) => compare(x, y, way)),
    );
    if (lost) {
      const alike = isObject(lost) ? after.filter(isObject) : [];
      if (alike.length === 1) return compare(lost, alike[0], way);
      return ` can no longer be ${old.typeToString(lost)}`;
    }
    const gained =
      way === OUT &&
      after.find(
        (y) => !MAY_APPEAR.includes(now.typeToString(y)) && before.every((x) => compare(x, y, way)),
      );
    return gained ? ` can now also be ${now.typeToString(gained)}` : undefined;
  }

  function compareObjects(a, b, way) {
    const compareAll = (before, after) =>
      before.length === after.length
        ? first(before, (type, index) => compare(type, after[index], way))
        : changed(a, b);
    const compareArguments = () => compareAll(argumentsOf(old, a), argumentsOf(now, b));

    if (old.isTupleType(a) || now.isTupleType(b)) {
      const shape = ({ target }) => `${target?.elementFlags} ${target?.readonly}`;
      return shape(a) === shape(b) ? compareArguments() : changed(a, b);
    }
    if (isForeign(a) && isForeign(b) && isSameDeclaration(a.symbol, b.symbol)) {
      return compareArguments();
    }
    if (old.isArrayType(a) && now.isArrayType(b)) {
      return (way === IN ? b : a).symbol.name === 'ReadonlyArray'
        ? compareArguments()
        : changed(a, b);
    }
    // The members of a mapped type are unknown until its type parameters are.
    if (isOpen(a) && isOpen(b) && !a.isIntersection() && !b.isIntersection()) {
      const text = ({ symbol }) => symbol.declarations[0].getText().replace(/\s/g, '');
      if (text(a) !== text(b)) return changed(a, b);
      return compareAll(a.aliasTypeArguments, b.aliasTypeArguments);
    }
    const openParts = (type) => (type.types ?? [type]).filter(isOpen);
    // Only the library makes instances of its classes, so they may gain any member.
    const isInstance = (a.target ?? a).objectFlags & ObjectFlags.Class;
    if (isAbstract(b.symbol) && !isAbstract(a.symbol)) return ' is now abstract';
    return compareAll(openParts(a), openParts(b)) ?? compareMembers(a, b, isInstance ? OUT : way);
  }

  function compareMembers(a, b, way) {
    noteTravel(a, way);
    const [before, after] = [publicMembersOf(old, a), publicMembersOf(now, b)];
    return (
      first([...before], ([name, x]) => at(`.${name}`, compareMember(x, after.get(name), way))) ??
      first([...after], ([name, y]) =>
        way === IN && !before.has(name) && !isOptional(y) && !MAY_APPEAR.includes(name)
          ? `.${name} is new and required`
          : undefined,
      ) ??
      first(old.getIndexInfosOfType(a), (x) => {
        const y = now.getIndexInfosOfType(b).find((it) => it.keyType.flags === x.keyType.flags);
        return at('[key]', y ? compare(x.type, y.type, way) : ' is removed');
      }) ??
      first([SignatureKind.Call, SignatureKind.Construct], (kind) =>
        compareOverloads(old.getSignaturesOfType(a, kind), now.getSignaturesOfType(b, kind), way),
      )
    );
  }

  function compareMember(a, b, way) {
    if (!b) return ' is removed';
    if (way === IN && isOptional(a) && !isOptional(b)) return ' is now required';
    if (way === OUT && !isOptional(a) && isOptional(b)) return ' is now optional';
    if (way === OUT && !isReadonly(a) && isReadonly(b)) return ' is now read-only';
    // Such as what a store inherits from EventEmitter.
    if (isForeignSymbol(a) && isForeignSymbol(b) && isSameDeclaration(a, b)) return undefined;
    return compare(old.getTypeOfSymbol(a), now.getTypeOfSymbol(b), way);
  }

  function compareOverloads(before, after, way) {
    const usable = after.filter(({ declaration }) => !declaration || isPublic(declaration));
    if (way === IN && after.length > before.length) return ' has to answer a new kind of call';
    return first(before, (a, index) => {
      if (a.declaration && !isPublic(a.declaration)) return undefined;
      const results = usable.map((b) => compareSignatures(a, b, way));
      if (results.includes(undefined)) return undefined;
      return results[index] ?? results[0] ?? ' can no longer be called';
    });
  }

  function compareSignatures(a, b, way) {
    if (way === OUT && b.minArgumentCount > a.minArgumentCount) return ' needs more arguments';
    const compareParameter = (x, y) => {
      if (!y) return ' is removed';
      if (isRest(x) !== isRest(y)) return ' takes another number of arguments';
      return compare(old.getTypeOfSymbol(x), now.getTypeOfSymbol(y), opposite(way));
    };
    const [thisBefore, thisAfter] = [a.thisParameter, b.thisParameter];
    const asksForThis = thisAfter && !(now.getTypeOfSymbol(thisAfter).flags & TypeFlags.Void);
    if (way === OUT && asksForThis && !thisBefore) return ' now needs a `this`';
    return (
      compareTypeParameters(a.typeParameters ?? [], b.typeParameters ?? []) ??
      at('(this)', thisBefore && thisAfter && compareParameter(thisBefore, thisAfter)) ??
      first(a.parameters, (x, index) =>
        at(`(${x.name})`, compareParameter(x, b.parameters[index])),
      ) ??
      at('()', compare(a.getReturnType(), b.getReturnType(), way))
    );
  }

  function compareTypeParameters(before, after) {
    if (after.length < before.length) return ' has fewer type parameters';
    return first(after, (b, index) => {
      const a = before[index];
      const name = `<${b.symbol.name}>`;
      if (!a) return b.getDefault() ? undefined : `${name} is new and required`;
      if (a.getDefault() && !b.getDefault()) return `${name} is now required`;
      const [x, y] = [a.getConstraint(), b.getConstraint()];
      if (y && !x) return `${name} now has a constraint`;
      return (
        at(name, y && compare(x, y, IN)) ??
        at(name, a.getDefault() && compare(a.getDefault(), b.getDefault(), OUT))
      );
    });
  }

  return { compare, compareMembers, compareTypeParameters, waysOf };
}

export function first(items, faultOf) {
  for (const [index, item] of items.entries()) {
    const fault = faultOf(item, index);
    if (fault) return fault;
  }
}

export const at = (place, fault) => (fault ? place + fault : undefined);
const byName = (symbols) => new Map(symbols.map((symbol) => [symbol.name, symbol]));
const kindsOf = (type) => (type.isUnion() ? type.types : [type]);
const identityOf = (type) => type.symbol ?? type.regularType ?? type;
export const isObject = (type) => !!(type.flags & (TypeFlags.Object | TypeFlags.Intersection));

/** `'a' | (string & {})` has the same values as `string`. It only gives an editor names to suggest. */
function plainKindsOf(checker, type) {
  const kinds = kindsOf(type);
  const anyString = kinds.find(
    (it) => it.isIntersection() && checker.typeToString(it) === 'string & {}',
  );
  if (!anyString) return kinds;
  const others = kinds.filter((it) => it !== anyString && !it.isStringLiteral());
  return [checker.getStringType(), ...others];
}

export const argumentsOf = (checker, type) =>
  type.objectFlags & ObjectFlags.Reference
    ? checker.getTypeArguments(type).slice(0, type.target.typeParameters?.length ?? 0)
    : [];

/** Whether the type's shape depends on a type parameter. */
const isOpen = (type) =>
  !!(type.flags & TypeFlags.Instantiable) ||
  !!(type.types ?? (type.objectFlags & ObjectFlags.Mapped ? type.aliasTypeArguments : []))?.some(
    isOpen,
  );

/** A type parameter is known by its position, so that it may be renamed. */
function placeOf({ symbol, isThisType }) {
  if (isThisType) return 'this';
  const [node] = symbol.declarations;
  return `${ts.isFunctionLike(node.parent)} ${node.parent.typeParameters?.indexOf(node)}`;
}

const isForeignPath = (path) => path.includes('/node_modules/');
const isForeignNode = (node) => isForeignPath(node.getSourceFile().fileName);
export const isForeignSymbol = (symbol) => !!symbol.declarations?.every(isForeignNode);

/** Whether it is another package's class or interface, such as `Promise` or `Request`. */
const isForeign = ({ symbol }) =>
  !!(symbol?.flags & (SymbolFlags.Class | SymbolFlags.Interface)) &&
  symbol.declarations.some(isForeignNode);

// Both programs share the syntax trees of other packages.
const isSameDeclaration = (a, b) => a.declarations.some((node) => b.declarations.includes(node));

export const hasModifier = (node, flags) => !!(ts.getCombinedModifierFlags(node) & flags);
const isPublic = (node) =>
  !hasModifier(node, ModifierFlags.NonPublicAccessibilityModifier) &&
  !(node.name && (ts.isPrivateIdentifier(node.name) || isOwnSymbol(node.name)));
/** The library exports none of its symbols, so an app cannot name a member such as `[ATTACH]`. */
const isOwnSymbol = (name) => ts.isComputedPropertyName(name) && ts.isIdentifier(name.expression);
const isAbstract = (symbol) =>
  !!symbol?.declarations?.some((node) => hasModifier(node, ModifierFlags.Abstract));
const isOptional = (symbol) => !!(symbol.flags & SymbolFlags.Optional);
const isRest = (symbol) => !!symbol.valueDeclaration?.dotDotDotToken;
const isReadonly = (symbol) =>
  (symbol.flags & SymbolFlags.Accessor) === SymbolFlags.GetAccessor ||
  !!symbol.declarations?.some((node) => hasModifier(node, ModifierFlags.Readonly));

function publicMembersOf(checker, type) {
  const members = checker
    .getPropertiesOfType(type)
    .filter(({ flags }) => !(flags & SymbolFlags.Prototype))
    .filter(({ declarations = [] }) => declarations.every(isPublic));
  // The name of a member such as [Symbol.iterator] ends in a number that differs between programs.
  return new Map(members.map((it) => [it.name.replace(/^__(@\w+)@\d+$/, '$1'), it]));
}
