// The authenticator app: giving its code, setting it up, and its recovery codes.
import { STORE_FACTOR } from '../../../strategies/base/factor-strategy.js';
import { TotpStrategy, type TotpKey } from '../../../strategies/totp.js';
import { misconfigured } from '../../core/errors.js';
import { Refused, withDetails } from '../../core/refusals.js';
import type { Secrets } from '../../core/seal.js';
import type { UserId } from '../../core/users.js';
import { fieldsOf } from '../../core/values.js';
import { sealedWithNewCodes } from '../../factors/totp/authenticators.js';
import type { SignInRequest } from '../../hosts/index.js';
import { isAuthorizeRoute, type AllRouteOptions } from '../../http/route-options.js';
import { getPendingSecondFactor, startSecondFactor } from '../../login/second-factor.js';
import type { Outcome } from '../../passport/outcome.js';
import type { Core } from '../flows/core.js';
import { sessionLoginOf } from '../gate/layer.js';
import type { Services } from '../gate/services.js';
import { dropStep } from '../gate/steps.js';
import { runStrategy } from '../http/enter.js';
import { addFactor } from '../http/factors.js';
import { makeChange, recentOwner } from '../http/owner.js';
import { post, type Result, type Route, type Visit } from '../http/visit.js';
import type { Account } from '../store/index.js';
import { refusal } from '../texts/refuse.js';

export function totpRoutes({ totp }: Services): Route[] {
  if (!totp) return [];
  return [
    post('/second-factor', giveCode),
    post('/account/totp/key', async (visit) => ({ json: await newTotpKey(visit) })),
    post('/account/totp', turnOn),
    post('/account/totp/remove', turnOff),
    post('/account/recovery-codes', newRecoveryCodes),
  ];
}

async function giveCode(visit: Visit): Promise<Result> {
  const { services, req } = visit;
  if (!(await getPendingSecondFactor(services.setUp, req))) await startStepUp(visit);
  return runStrategy(visit, 'totp').catch(blameCode);
}

/** A recent login that lacks its second factor, as in a trusted browser, counts as the first. */
async function startStepUp({ services, req }: Visit): Promise<void> {
  const { setUp, store } = services;
  const login = sessionLoginOf(services, req);
  const hasTotp = login && (await store.accounts.find('id', login.id))?.totp;
  if (!login || !hasTotp || login.record.secondFactor) throw new Refused('state_mismatch');
  setUp.recentUserOf(req);
  const { stamp, methods = [], tie, remember } = login.record;
  const first = { stamp, methods, tie, remember: remember && true };
  await dropStep(services, req);
  await startSecondFactor(setUp, req, {
    userId: login.id,
    ...first,
    returnTo: setUp.returnPathOf(req),
  });
}

export async function newTotpKey(visit: Visit): Promise<TotpKey> {
  const { services, req, res } = visit;
  const { email, username, profile, id } = (await recentOwner(visit)).account;
  const account = [email, username, profile?.email, profile?.username, id].find(Boolean) as UserId;
  return services.totp!.newKey(req, { account: String(account) }, res);
}

async function turnOn(visit: Visit): Promise<Result> {
  const info = await addFactor(visit, 'totp', (totp: string) => ({
    name: 'totp_on',
    apply: (account) => ({ ...account, totp }),
  })).catch(blameCode);
  return { json: { recoveryCodes: fieldsOf(info).recoveryCodes } };
}

async function turnOff(visit: Visit): Promise<void> {
  const apply = (account: Account): Account => {
    if (!account.totp) throw new Refused('not_found');
    return { ...account, totp: null };
  };
  await makeChange(visit, await recentOwner(visit), { name: 'totp_off', apply });
}

async function newRecoveryCodes(visit: Visit): Promise<Result> {
  const format = visit.services.totpFormat;
  let recoveryCodes: string[] = [];
  const apply = (account: Account): Account => {
    const { id, totp } = account;
    if (!totp) throw refusal('state_mismatch', 'failureNoAuthenticator');
    const next = sealedWithNewCodes(format, id, format.read(id, totp));
    recoveryCodes = next.recoveryCodes;
    return { ...account, totp: next.text };
  };
  await makeChange(visit, await recentOwner(visit), { name: 'recovery_codes', apply });
  return { json: { recoveryCodes } };
}

function blameCode(thrown: unknown): never {
  const isAboutCode = ['code_rejected', 'missing_credentials'].includes(
    fieldsOf(thrown).code as string,
  );
  throw isAboutCode ? withDetails(thrown, { field: 'code' }) : thrown;
}

/** The strategy `totp`. Only our own route may store a key, since that is a change with a notice. */
export class AccountTotpStrategy extends TotpStrategy {
  constructor({ settings, store }: Pick<Core, 'settings' | 'store'>, secret: Secrets) {
    super({
      // An authenticator app ends the name at a colon.
      issuer: settings.name.replaceAll(':', ' '),
      secret,
      records: {
        get: async (id: UserId) => (await store.accounts.find('id', id))?.totp,
        replace: (id: UserId, next, previous) => store.accounts.replace(id, 'totp', next, previous),
      },
    });
  }

  protected override decide(req: SignInRequest, options: AllRouteOptions): Promise<Outcome> {
    if (!isAuthorizeRoute(options) || STORE_FACTOR in options) return super.decide(req, options);
    throw misconfigured(
      'With accounts, an authenticator app is set up by a post to /account/totp.',
    );
  }
}
