// Finds what today's declarations break for a subclass of an exported class.
//
// A protected member has to keep its name, and may ask for no more arguments. Its parameters and
// its result are compared only if an app can name their types. The library's inner types may change.
import ts from 'typescript';
import { argumentsOf, at, comparer, first, hasModifier } from './compatibility.js';
import { isForeignSymbol, isObject } from './compatibility.js';

const { ModifierFlags, SymbolFlags } = ts;

/** Gives one sentence for each broken member. `typeNames` has the types that the release exports. */
export function protectedBreaksBetween(released, today, typeNames) {
  const [old, now] = [released.checker, today.checker];
  const { compare } = comparer(old, now);

  function canBeNamed(type) {
    const symbol = type.aliasSymbol ?? type.symbol;
    if (typeNames.has(symbol?.name)) return true;
    if (type.isUnionOrIntersection()) return type.types.every(canBeNamed);
    if (!isObject(type)) return true;
    const parts = type.aliasTypeArguments ?? argumentsOf(old, type);
    return (!symbol || isForeignSymbol(symbol)) && parts.every(canBeNamed);
  }

  function compareMember(x, y) {
    if (!y || has(y, ModifierFlags.Private)) return ' is removed';
    const [a, b] = [old.getTypeOfSymbol(x), now.getTypeOfSymbol(y)];
    const [[before], [after]] = [a, b].map((it) => it.getNonNullableType().getCallSignatures());
    if (!(x.flags & SymbolFlags.Method)) return canBeNamed(a) ? compare(a, b, 'out') : undefined;
    return after ? compareSignatures(before, after) : ' can no longer be called';
  }

  function compareSignatures(a, b) {
    if (b.minArgumentCount > a.minArgumentCount) return ' needs more arguments';
    const compareParameter = (x, index) => {
      const [type, y] = [old.getTypeOfSymbol(x), b.parameters[index]];
      if (!canBeNamed(type)) return undefined;
      return at(`(${x.name})`, y ? compare(type, now.getTypeOfSymbol(y), 'in') : ' is removed');
    };
    const result = a.getReturnType();
    return (
      first(a.parameters, compareParameter) ??
      at('()', canBeNamed(result) && compare(result, b.getReturnType(), 'out'))
    );
  }

  return [...released.values.keys()].flatMap((name) => {
    const after = membersOf(today, name);
    return [...membersOf(released, name)]
      .filter(([, member]) => has(member, ModifierFlags.Protected))
      .flatMap(([key, x]) => at(`${name}.${x.name}`, compareMember(x, after.get(key))) ?? []);
  });
}

const has = ({ declarations = [] }, modifier) =>
  declarations.some((node) => hasModifier(node, modifier));

/** The static members of an exported class, and those of its instances. Other values have none. */
function membersOf({ checker, values }, name) {
  const statics = values.has(name) && checker.getTypeOfSymbol(values.get(name));
  const prototype = statics && statics.getProperty('prototype');
  if (!prototype) return new Map();
  const instance = checker.getTypeOfSymbol(prototype);
  return new Map([
    ...statics.getProperties().map((it) => [`static ${it.name}`, it]),
    ...instance.getProperties().map((it) => [it.name, it]),
  ]);
}
