// How a route takes someone to the gate: through a strategy, or with a proof that a step has kept.
import { misconfigured, toError } from '../../core/errors.js';
import { Refused } from '../../core/refusals.js';
import { isSameId } from '../../core/users.js';
import { isTicked } from '../../core/values.js';
import { instanceOf, queryOf, setUser, type SignInRequest } from '../../hosts/index.js';
import type { RouteOptions } from '../../http/route-options.js';
import type { Evidence } from '../../login/evidence.js';
import { approve } from '../../login/gate.js';
import { keepAppData } from '../../login/log-in.js';
import { unwatched } from '../../passport/early-routes.js';
import { StrategyRun } from '../../passport/run-strategy.js';
import { resolveStrategy } from '../../passport/third-party.js';
import { sessionLoginOf } from '../gate/layer.js';
import { findUserFor } from '../gate/logins.js';
import type { Services } from '../gate/services.js';
import { findStep, type Carried } from '../gate/steps.js';
import type { AccountRow } from '../store/index.js';
import type { Result, Visit } from './visit.js';

/** What a sign-in that begins now carries on: what this request asks for, or else a held link's. */
export async function carriedBy({ services, req, body }: Visit): Promise<Carried> {
  const link = await findStep(services, req, 'link');
  return {
    returnTo: services.setUp.returnPathOf(req) ?? link?.returnTo,
    remember: isTicked(body.remember ?? queryOf(req).remember) || Boolean(link?.remember),
  };
}

/**
 * Runs a strategy as `passport.authenticate` would, and logs its user in. It throws a failure where
 * that would answer one. `info` is what the strategy would put in `req.authInfo`.
 */
export async function runStrategy(
  { services, req }: Visit,
  name: string,
  options: RouteOptions = {},
): Promise<Result & { info?: unknown }> {
  const { setUp, passport } = services;
  try {
    const strategy = unwatched(passport.strategyNamed(name));
    if (!strategy) throw misconfigured(`createAccounts: no strategy is registered as "${name}".`);
    const call = { strategies: [name], options: { ...options }, hasCallback: false, end() {} };
    const resolved = {
      ...resolveStrategy(setUp.settings, strategy, name, true),
      checksState: true,
    };
    const verdict = await new StrategyRun(setUp, req, call, resolved).verdict();
    if (verdict.kind === 'failed') throw verdict.refusal;
    if (verdict.kind === 'pass') throw new Refused('access_denied');
    if (verdict.kind === 'answer') {
      const { Location } = verdict.answer.headers;
      return Location ? { redirect: String(Location) } : { answer: verdict.answer };
    }
    if (verdict.isLogin) await storeLogin(services, req, verdict.user);
    return { returnTo: verdict.returnTo, info: verdict.info };
  } catch (thrown) {
    const error = toError(thrown);
    setUp.report(req, error, name);
    throw error;
  }
}

/** Logs the account's user in, under the stamp that `account` has. */
export async function enter(
  services: Services,
  req: SignInRequest,
  account: AccountRow,
  evidence: Evidence,
  { remember, providerSession }: Partial<Carried> = {},
): Promise<void> {
  const { setUp } = services;
  setUp.requestLogin(req).providerSession = providerSession;
  const user = await userFor(services, account);
  const request = { user, evidence, remember, stamp: account.stamp, isStored: true };
  const approved = await approve(setUp, req, request);
  approved.isAnnounced = evidence.kind === 'call';
  setUp.addCandidate(req, { user, evidence, approved });
  await storeLogin(services, req, user);
}

export async function userFor(services: Services, account: AccountRow): Promise<object> {
  const user = await findUserFor(services, account);
  if (user) return user;
  services.warn('A user was refused because users.find does not find the ID of their account.');
  throw new Refused('not_allowed', { userId: account.id });
}

/** Someone who signs in again, or changes their account, keeps what the app has in their session. */
async function storeLogin(services: Services, req: SignInRequest, user: object): Promise<void> {
  const login = sessionLoginOf(services, req);
  const isTheirs = isSameId(login?.id, services.setUp.logins.idOf(user)) && !login?.record.actor;
  if (isTheirs && instanceOf(req) === undefined) keepAppData(req);
  await services.passport.logIn(req, user);
  setUser(req, user);
}
