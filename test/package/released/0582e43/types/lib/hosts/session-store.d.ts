import { type Fields } from '../values.js';
import type { SignInRequest } from './request.js';
/** Resolves once the store has the session. */
export declare function save(req: SignInRequest): Promise<void>;
/** Destroys the stored session, and gives the request a new one with a new ID. */
export declare function regenerate(req: SignInRequest): Promise<void>;
/** Whether the store can be asked for the session that this request came with. */
export declare function canReread(req: SignInRequest): boolean;
/** Whether `readRow` and `writeRow` can be called. */
export declare function hasStore(req: SignInRequest): boolean;
/**
 * Whether the store makes sure that the old session ends, so that it need not be saved empty first.
 */
export declare function endsForGood(req: SignInRequest): boolean;
/** A row of the store as it is now, if it exists. */
export declare function readRow(req: SignInRequest, id: string): Promise<Fields | undefined>;
/**
 * Stores a row that is not a session. It gets a `cookie`, because stores read the expiry from that.
 */
export declare function writeRow(req: SignInRequest, id: string, data: Fields, ms: number): Promise<void>;
/** Wraps `session.regenerate` in `around` for the rest of this request, whoever calls it. */
export declare function interceptRenewals(req: SignInRequest, around: (renew: () => Promise<unknown>) => Promise<void>): void;
