/** A user's ID. It keeps its type in sessions and tokens. */
export type UserId = string | number;
export declare function isUserId(value: unknown): value is UserId;
/**
 * Returns the user, or undefined. It throws for `true`, an array or an Error, which are truthy and
 * would sign anyone in.
 */
export declare function asUser<User = Express.User>(value: unknown, source: string): User | undefined;
/** Whether both are the same user's ID. One database may give as text what another gives as a number. */
export declare function isSameId(one: unknown, other: unknown): boolean;
