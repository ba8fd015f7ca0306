export type Awaitable<T> = T | PromiseLike<T>;

/** An object from outside, whose fields are yet to be checked. */
export type Fields = Record<string, unknown>;

export function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The value's fields, or none if it is no object: `fieldsOf(fieldsOf(body).data).id`. */
export function fieldsOf(value: unknown): Fields {
  return isFields(value) ? value : {};
}

/** The value if it is a string with something in it. */
export function textOf(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined;
}

/** A copy without the entries whose value is undefined. */
export function compact<T extends object>(object: T): T {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as T;
}

/** Whether the value is an object literal, also from another realm such as a test runner's. */
export function isPlainObject(value: unknown): value is Fields {
  const prototype: unknown = isFields(value) && Object.getPrototypeOf(value);
  return prototype === null || (!!prototype && Object.getPrototypeOf(prototype) === null);
}

/** Adds a field that is not stored, copied or logged with the rest. */
export function defineHidden(target: object, name: PropertyKey, value: unknown): void {
  Object.defineProperty(target, name, { value, configurable: true, writable: true });
}

/** Whether a form's checkbox is on. A form with a hidden field beside the box sends a list. */
export function isTicked(value: unknown): boolean {
  return [value].flat().some((it) => [true, 1, 'on', 'true', '1'].includes(it as string));
}
