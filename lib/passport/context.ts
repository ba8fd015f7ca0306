// What this library's strategies and `setUpSignIn` tell each other during a request.
import type { SignInError } from '../core/errors.js';
import { RequestSlot, type Answer } from '../hosts/index.js';
import type { ApprovedLogin, SetUp } from '../login/set-up.js';

/** Says what kind of success a strategy had, if it is more or less than a plain first factor. */
export interface Proof {
  user: object;
  /** A session or a token only recognises an earlier login. A passkey can be both factors. */
  kind?: 'session' | 'token' | 'both_factors' | undefined;
  /** For a sign-in whose second factor has just passed. */
  approved?: ApprovedLogin | undefined;
  /** For a sign-in that began in an earlier request: whether that one asked to be remembered. */
  remember?: boolean | undefined;
}

/** One run of one strategy, in one request. */
export interface StrategyContext {
  readonly setUp: SetUp;
  /** The name that the route knows the strategy by. */
  readonly name: string;
  readonly hasCallback: boolean;
  /** Answers the request, in place of one of Passport's actions. */
  answer(answer: Answer): void;
  /** Set by the strategy just before it succeeds. */
  proof?: Proof;
  /** Set by the strategy just before it fails. */
  refusal?: SignInError;
}

/** Holds the route while a strategy runs. It is empty without `setUpSignIn`. */
export const routes = new RequestSlot<StrategyContext>();

/** A strategy with this method is told which instance it was registered on. */
export const ATTACH = Symbol('attach');

/**
 * A strategy with this flag checks for itself whether an account may be linked. Only the strategy
 * can tell the request that starts a link from the one that finishes it.
 */
export const CHECKS_LINKS = Symbol('checksLinks');

/** Marks this library's strategies, which keep their own return path. */
export const OWN_STRATEGY = Symbol('ownStrategy');
