export type Awaitable<T> = T | PromiseLike<T>;
/** An object from outside, whose fields are yet to be checked. */
export type Fields = Record<string, unknown>;
export declare function isFields(value: unknown): value is Fields;
/** The value's fields, or none if it is no object: `fieldsOf(fieldsOf(body).data).id`. */
export declare function fieldsOf(value: unknown): Fields;
/** The value if it is a string with something in it. */
export declare function textOf(value: unknown): string | undefined;
/** A copy without the entries whose value is undefined. */
export declare function compact<T extends object>(object: T): T;
