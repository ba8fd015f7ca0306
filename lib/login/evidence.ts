// The rules that turn what is known about a visitor into a login's record. Nothing here reads a
// request, a store or the clock.
import { compact } from '../core/values.js';
import type { Actor, LoginRecord } from '../session/login-record.js';
import type { ProviderSessionRef } from '../session/logout-marks.js';

/** Why a user is to be let in. `method` is a strategy's registered name. */
export type Evidence =
  /** They have just proved who they are, as with a password. A passkey can be both factors. */
  | { kind: 'proof'; method: string; isTwoFactor?: boolean; isExempt?: boolean }
  /** They have given the second factor that an earlier request asked for. */
  | { kind: 'second_factor'; method: string; first: FirstStep }
  /** A token or an old cookie shows that they signed in at some earlier time. */
  | { kind: 'token'; method?: string; isExempt?: boolean }
  /** The app has called `signIn` or `req.login`. */
  | { kind: 'call'; isExempt?: boolean }
  | { kind: 'impersonation'; actor: Actor }
  | { kind: 'end_of_impersonation'; actor: Actor };

/** What a pending sign-in remembers of its first step. */
export type FirstStep = Pick<LoginRecord, 'stamp' | 'tie'> & {
  methods: string[];
  /** That step only recognised an earlier login, so the new one will not be recent. */
  isOld?: boolean | undefined;
};

/** The login that this browser already has for the same user. */
export interface ExistingLogin {
  record: LoginRecord;
  /**
   * `passport.session()` has accepted a `checked` login, and has not seen an `unchecked` one. A
   * `wiped` one was accepted, and then this request signed out or regenerated the session itself.
   */
  state: 'checked' | 'unchecked' | 'wiped';
}

export interface Circumstances {
  now: number;
  /** Whether the login is to go into the session. */
  isStored: boolean;
  existing?: ExistingLogin | undefined;
  /** Set if this request is the callback of a provider that can end the login. */
  providerSession?: ProviderSessionRef | undefined;
}

export interface Decision {
  /** It has a stamp only if the login must not take a newer one. */
  record: LoginRecord;
  /** Whether a user who has a second factor is asked for it. */
  secondFactor: 'asked' | 'asked_unless_trusted' | 'skipped';
  /** Whether this request proved who the user is, as opposed to recognising an earlier login. */
  isFresh: boolean;
  /** The login goes on from what the session holds, so it must not outlive a sign-out there. */
  needsSession: boolean;
}

export function decideLogin(evidence: Evidence, circumstances: Circumstances): Decision {
  const { now, isStored, existing, providerSession: tie } = circumstances;
  switch (evidence.kind) {
    case 'proof': {
      const { method, isTwoFactor, isExempt } = evidence;
      const record = { at: now, methods: [method], secondFactor: isTwoFactor || undefined, tie };
      // A user who is signed in already can only want a stronger login, so trust does not count.
      const asked = existing ? 'asked' : 'asked_unless_trusted';
      return fresh(record, isTwoFactor || isExempt ? 'skipped' : asked);
    }
    case 'second_factor': {
      const { methods, stamp, tie, isOld } = evidence.first;
      const record = { stamp, methods: [...methods, evidence.method], secondFactor: true, tie };
      const dated = { [isOld ? 'since' : 'at']: now, ...record } as LoginRecord;
      return { ...fresh(dated, 'skipped'), isFresh: !isOld, needsSession: true };
    }
    case 'token':
    case 'call': {
      const { isExempt } = evidence;
      if (existing) return renewal(existing, now, isExempt);
      // A call that stores nothing may come from another Passport that has accepted a token.
      if (evidence.kind === 'call' && isStored) {
        return fresh({ at: now, methods: [], tie }, isExempt ? 'skipped' : 'asked_unless_trusted');
      }
      const methods = evidence.kind === 'token' && evidence.method ? [evidence.method] : [];
      const decision = fresh({ since: now, methods, tie }, isExempt ? 'skipped' : 'asked');
      return { ...decision, isFresh: false };
    }
    case 'impersonation': {
      const { actor } = evidence;
      return goingOn({ since: now, methods: [], remember: actor.record.remember, actor });
    }
    case 'end_of_impersonation':
      return goingOn(evidence.actor.record);
  }
}

/**
 * The record of a login whose user has just added a factor. Confirming an authenticator app takes
 * a code from it, so that counts as giving the second factor. Adding a passkey does not.
 */
export function withNewFactor(record: LoginRecord, method: string, isGiven: boolean): LoginRecord {
  if (!isGiven) return { ...record, addedFactor: true };
  return {
    ...record,
    methods: [...new Set([...(record.methods ?? []), method])],
    secondFactor: true,
  };
}

/** The same user is signed in again without a new proof, so the login gets no better. */
function renewal({ record, state }: ExistingLogin, now: number, isExempt = false): Decision {
  // An impersonation keeps its stamp too, since a new one must end it.
  if (record.actor) return goingOn(record);
  if (state === 'checked') return goingOn({ ...record, stamp: undefined });

  // A login that nothing has checked may have ended, so it passes on no strength.
  const { at, since = at ?? now, secondFactor, addedFactor, ...rest } = record;
  const kept = state === 'wiped' ? record : { ...rest, since };
  const decision = goingOn({ ...kept, stamp: undefined });
  return { ...decision, secondFactor: isExempt ? 'skipped' : 'asked' };
}

function fresh(record: LoginRecord, secondFactor: Decision['secondFactor']): Decision {
  return { record: compact(record), secondFactor, isFresh: true, needsSession: false };
}

function goingOn(record: LoginRecord): Decision {
  return { record: compact(record), secondFactor: 'skipped', isFresh: false, needsSession: true };
}
