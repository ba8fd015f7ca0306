// What every way to sign up has in common.
import type { Request } from 'express';
import { Refused } from '../../core/refusals.js';
import { appRequestOf, type SignInRequest } from '../../hosts/index.js';
import { clientOf } from '../../throttle/address.js';
import { Charge, chargeAll } from '../../throttle/limiter.js';
import { checkIsFree, checkMaySignUp, createAccount, type Newcomer } from '../flows/create.js';
import { checkedFields } from '../flows/input.js';
import { checkSameUser } from '../gate/layer.js';
import { callerOf, type Services } from '../gate/services.js';
import { nextStep, startStep, type Carried } from '../gate/steps.js';
import type { AccountRow } from '../store/index.js';

export const appRequest = (req: SignInRequest): Request => appRequestOf(req) as Request;

/** Counts a sign-up for the request's client, or throws `throttled`. */
export async function countSignUp({ signUpLimiter }: Services, req: SignInRequest): Promise<void> {
  if (!signUpLimiter) return;
  const client = await clientOf(appRequestOf(req), undefined);
  const refusal = await chargeAll([new Charge(signUpLimiter, client)]);
  if (refusal) throw new Refused('throttled', { retryAfter: refusal.retryAfter });
}

/**
 * Makes the account of someone who came by a provider or a mail, and so has filled in no form. If a
 * field is required, it starts the step `details` instead, and throws.
 */
export async function welcome(
  services: Services,
  req: SignInRequest,
  given: Omit<Newcomer, 'fields'>,
  { returnTo, remember, providerSession }: Carried,
): Promise<AccountRow> {
  const { fields } = services.settings;
  checkSameUser(services, req);
  await countSignUp(services, req);
  if (!fields.some(({ required }) => required)) {
    return makeAccount(services, req, { ...given, fields: checkedFields(fields, {}) });
  }
  const newcomer = { ...given, fields: {} };
  await startStep(services, req, {
    name: 'details',
    newcomer,
    returnTo,
    remember,
    providerSession,
  });
  throw nextStep(services, 'details');
}

export async function makeAccount(
  services: Services,
  req: SignInRequest,
  newcomer: Newcomer,
): Promise<AccountRow> {
  const { email, username, identity, fields } = newcomer;
  checkSameUser(services, req);
  // `maySignUp` may use up an invitation, so it is not asked about a sign-up that must fail.
  await checkIsFree(services, newcomer);
  const attempt = { email, username, provider: identity?.provider, fields, req: appRequest(req) };
  await checkMaySignUp(services, { stage: 'create', ...attempt });
  return createAccount(services, callerOf(services, req), newcomer);
}
