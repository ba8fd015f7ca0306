// The step that a browser has begun and not finished. The session holds only a random ID, so every
// step looks the same from outside, and the step itself is sealed in the database. The exception is
// the second factor, which the gate keeps.
import { randomToken } from '../../core/crypto.js';
import { Refused } from '../../core/refusals.js';
import type { UserId } from '../../core/users.js';
import type { CodeRecord } from '../../factors/email/codes.js';
import {
  checkCookieCanBeSet,
  findSession,
  watchForWithheldCookie,
  type SignInRequest,
} from '../../hosts/index.js';
import { dropPendingSignIn, getPendingSecondFactor } from '../../login/second-factor.js';
import type { ProviderSessionRef } from '../../session/logout-marks.js';
import {
  pendingInSession,
  type Pending,
  type PendingKind,
  type PendingList,
} from '../../session/pending.js';
import { regenerateKeeping } from '../../session/regenerate.js';
import type { Purpose } from '../flows/code-mails.js';
import type { Newcomer } from '../flows/create.js';
import type { FieldValues } from '../flows/settings.js';
import type { Identity } from '../store/index.js';
import type { Services } from './services.js';
import type { StepName } from './urls.js';

const STEPS: PendingKind = { name: 'steps', limit: 2, bytes: 500 };
const STEP_MS = 10 * 60 * 1000;

/** What a step carries on from the request that began it. */
export interface Carried {
  returnTo?: string | undefined;
  remember: boolean;
  /** The session at the provider, if that provider can end the login by back-channel logout. */
  providerSession?: ProviderSessionRef | undefined;
}

/** An account as it was when the step began. A new stamp ends the step. */
export interface Bound {
  id: UserId;
  stamp: string;
}

export interface CodeStep extends Carried {
  name: 'email_code';
  purpose: Purpose;
  email: string;
  /** It is kept so that the same mail can be sent again. */
  code: string;
  record: CodeRecord;
  /** The address's account, if it has one. For a new address, the account that asks. */
  account?: Bound | undefined;
  /** For a sign-up: what this browser chose. */
  passwordHash?: string | undefined;
  fields?: FieldValues | undefined;
}

export interface NewPasswordStep extends Carried {
  name: 'new_password';
  account: Bound;
  methods: string[];
}

export interface DetailsStep extends Carried {
  name: 'details';
  newcomer: Newcomer;
}

/** A provider's identity that waits for one of these accounts to sign in. */
export interface LinkStep extends Carried {
  name: 'link';
  identity: Identity;
  accounts: Bound[];
}

export type Step = CodeStep | NewPasswordStep | DetailsStep | LinkStep;

type Named<Name> = Extract<Step, { name: Name }>;

/** A held link outlasts other steps, so it has a slot of its own. */
type Slot = 'step' | 'link';

interface Entry extends Pending {
  slot: Slot;
  id: string;
}

const slotOf = (name: Step['name']): Slot => (name === 'link' ? 'link' : 'step');

/** Starts a step in place of any other. After a proof, the session gets a new ID first. */
export async function startStep(services: Services, req: SignInRequest, step: Step): Promise<void> {
  const { store, stepSealer, warn } = services;
  checkCookieCanBeSet(req);
  watchForWithheldCookie(req, warn);
  if (step.name !== 'email_code') await regenerateKeeping(req, () => true);
  await dropStep(services, req);
  if (step.name === 'link') await dropSlot(services, req, 'link');

  const entry = {
    slot: slotOf(step.name),
    id: randomToken().slice(0, 32),
    expires: Date.now() + STEP_MS,
  };
  await store.steps.put(entry.id, stepSealer.seal(step, entry.id), entry.expires);
  await entriesOf(req).add(entry).save();
}

/**
 * What to throw once a step has been started. To the gate and to strategies, every further step is
 * like a second factor: not a refusal, and not yet a login.
 */
export function nextStep({ urls }: Services, name: StepName): Refused {
  return new Refused('second_factor_required', { ownPage: urls.ofStep(name) });
}

/** The browser's step, if it is of this kind. */
export async function findStep<Name extends Step['name']>(
  services: Services,
  req: SignInRequest,
  name: Name,
): Promise<Named<Name> | undefined> {
  const step = await stepIn(services, req, slotOf(name));
  return step?.name === name ? (step as Named<Name>) : undefined;
}

export async function requireStep<Name extends Step['name']>(
  services: Services,
  req: SignInRequest,
  name: Name,
): Promise<Named<Name>> {
  const step = await findStep(services, req, name);
  if (step) return step;
  throw new Refused('state_mismatch');
}

/** Uses the step up. Of all the requests that try, and all copies of the cookie, one succeeds. */
export async function spendStep(
  services: Services,
  req: SignInRequest,
  { name }: Step,
): Promise<void> {
  const slot = slotOf(name);
  const entry = entryIn(req, slot);
  if (!entry || !(await services.store.steps.take(entry.id))) throw new Refused('state_mismatch');
  entriesOf(req).remove((it) => it.slot === slot);
}

/** The step that the browser is to do next. A held link comes last, since others lead up to it. */
export async function currentStep(
  services: Services,
  req: SignInRequest,
): Promise<{ name: StepName; returnTo?: string | undefined } | undefined> {
  const waiting = await getPendingSecondFactor(services.setUp, req);
  if (waiting) return { name: 'second_factor', returnTo: waiting.pending.returnTo };
  const step = await stepIn(services, req, 'step');
  if (step?.name !== 'new_password') return step ?? stepIn(services, req, 'link');
  const account = await services.store.accounts.find('id', step.account.id);
  return account?.stamp === step.account.stamp ? step : stepIn(services, req, 'link');
}

/** Drops the browser's step, but not a held link. */
export async function dropStep(services: Services, req: SignInRequest): Promise<void> {
  const { setUp } = services;
  const pending = dropPendingSignIn(setUp, req);
  if (pending) await setUp.singleUse.spend(pending);
  await dropSlot(services, req, 'step');
}

/** Drops the browser's step and its held link. */
export async function dropSteps(services: Services, req: SignInRequest): Promise<void> {
  await dropStep(services, req);
  await dropSlot(services, req, 'link');
}

async function dropSlot({ store }: Services, req: SignInRequest, slot: Slot): Promise<void> {
  const entry = entryIn(req, slot);
  if (!entry) return;
  entriesOf(req).remove((it) => it.slot === slot);
  await store.steps.take(entry.id);
}

async function stepIn(
  services: Services,
  req: SignInRequest,
  slot: Slot,
): Promise<Step | undefined> {
  const entry = entryIn(req, slot);
  const sealed = entry && (await services.store.steps.get(entry.id));
  return services.stepSealer.open(sealed, entry?.id) as Step | undefined;
}

function entryIn(req: SignInRequest, slot: Slot): Entry | undefined {
  return (
    findSession(req) &&
    entriesOf(req)
      .live()
      .find((entry) => entry.slot === slot)
  );
}

function entriesOf(req: SignInRequest): PendingList<Entry> {
  return pendingInSession<Entry>(req, STEPS);
}
