import { RequestSlot, type SignInRequest } from '../hosts/index.js';
import { Sealer } from '../seal.js';
import type { LoginRecord } from '../session/login-record.js';
import { Logins } from '../session/logins.js';
import type { Pending, PendingKind, PendingList } from '../session/pending.js';
import { type SingleUse } from '../throttle/single-use.js';
import { type UserId } from '../users.js';
import type { Warn } from '../warnings.js';
import { type LoginDemands } from './login-demands.js';
import type { SignInEvent, SignInSettings } from './sign-in-options.js';
/** A user who has passed every check in this request. */
export interface Admission {
    user: object;
    /** It can be missing if no option made it necessary to look the user up. */
    id: UserId | undefined;
    strategy: string | undefined;
    record: LoginRecord;
    remember: boolean;
    /** Whether `onEvent` has been told, or is not to be. */
    isAnnounced: boolean;
}
/** Whether the user has a second factor of one kind that a login at `at` could have used. */
export type HadFactor = (userId: UserId, at: number) => Promise<boolean>;
export type EventDetails = {
    [Field in Exclude<keyof SignInEvent, 'type' | 'req'>]?: SignInEvent[Field] | undefined;
};
export declare class SetUp {
    #private;
    readonly instance: object;
    readonly logins: Logins;
    readonly warn: Warn;
    readonly singleUse: SingleUse;
    readonly admissions: RequestSlot<Admission>;
    /** One function for each strategy that stores second factors. */
    readonly factors: Map<object, HadFactor>;
    constructor(instance: object, settings: Readonly<SignInSettings>);
    get settings(): Readonly<SignInSettings>;
    get sealer(): Sealer | undefined;
    /** The app's request as this instance sees it. */
    viewOf(req: SignInRequest): SignInRequest;
    /**
     * The browser's unfinished steps of one kind. Without a session they are in encrypted cookies.
     */
    pending<Entry extends Pending>(req: SignInRequest, kind: PendingKind): PendingList<Entry>;
    /** Whether `pending` can be called. */
    canKeepPending(req: SignInRequest): boolean;
    /** The login of the request's user: one made in this request, or else the session's. */
    loginOf(req: SignInRequest): LoginRecord | undefined;
    admissionOf(req: SignInRequest, user: object): Admission | undefined;
    /**
     * Returns the request's user. Throws a failure if their login is too old to add a way to sign in.
     */
    recentUserOf(req: SignInRequest, { maxAge, secondFactor }?: LoginDemands): Express.User;
    /** Throws `cross_site` for a request that another site's page has posted. */
    checkSameOrigin(req: SignInRequest): void;
    /** Whether the request that begins a sign-in asks to stay signed in. */
    wantsRemembering(req: SignInRequest): boolean;
    /** Tells `onEvent`, without waiting for it. */
    emit(type: SignInEvent['type'], req: SignInRequest, details?: EventDetails): void;
    emitError(req: SignInRequest, error: Error, strategy?: string): void;
}
