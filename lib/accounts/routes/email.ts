// Mailed codes: asking for one to sign in with, and entering the code of any mail.
import { FactorStrategy } from '../../../strategies/base/factor-strategy.js';
import { misconfigured } from '../../core/errors.js';
import { Refused } from '../../core/refusals.js';
import type { SignInRequest } from '../../hosts/index.js';
import { isAuthorizeRoute, type RouteOptions } from '../../http/route-options.js';
import type { Outcome } from '../../passport/outcome.js';
import { checkStamp } from '../flows/change.js';
import { checkedAddress } from '../flows/input.js';
import { checkSameUser } from '../gate/layer.js';
import type { Services } from '../gate/services.js';
import { requireStep, type CodeStep } from '../gate/steps.js';
import { resendCode, spendCode, startCodeStep } from '../http/codes.js';
import { carriedBy, runStrategy, userFor } from '../http/enter.js';
import { makeAccount, welcome } from '../http/newcomers.js';
import { makeChange, recentOwner, strongOwner } from '../http/owner.js';
import { post, type Result, type Route, type Visit } from '../http/visit.js';
import type { Account, AccountRow } from '../store/index.js';
import { invalidField } from '../texts/refuse.js';

export function emailRoutes({ settings }: Services): Route[] {
  if (!settings.sendMail) return [];
  return [
    ...(settings.emailCodes ? [post('/email', askForCode)] : []),
    post('/email-code', enterCode),
    post('/email-code/resend', resendCode),
    post('/account/email', askForNewAddress),
  ];
}

async function askForCode(visit: Visit): Promise<void> {
  const email = checkedAddress(visit.body.email);
  await startCodeStep(visit, { purpose: 'sign_in', email, ...(await carriedBy(visit)) });
}

async function enterCode(visit: Visit): Promise<Result> {
  const step = await requireStep(visit.services, visit.req, 'email_code');
  return step.purpose === 'new_email' ? storeNewAddress(visit, step) : runStrategy(visit, 'email');
}

/** Whether the address is taken shows only once its code is entered. */
async function askForNewAddress(visit: Visit): Promise<void> {
  const { id, account } = await recentOwner(visit);
  const email = checkedAddress(visit.body.email);
  if (email === account.email) throw invalidField('email', 'failureSameEmail');
  const bound = { id, stamp: account.stamp };
  await startCodeStep(visit, {
    purpose: 'new_email',
    email,
    account: bound,
    ...(await carriedBy(visit)),
  });
}

async function storeNewAddress(visit: Visit, step: CodeStep): Promise<Result> {
  const { email, account: asker, returnTo } = step;
  const owner = strongOwner(visit);
  checkSameUser(visit.services, visit.req, asker?.id);
  await spendCode(visit.services, visit.req, step);
  const apply = (account: Account): Account => {
    checkStamp(account, asker?.stamp);
    return { ...account, email };
  };
  await makeChange(visit, owner, { name: 'email', apply, values: () => ({ email }) });
  return { returnTo };
}

/** The strategy `email`. It takes the code of a sign-up, a sign-in or a reset. */
export class AccountEmailStrategy extends FactorStrategy {
  // It is a function, so that a log of the Passport shows no secret.
  constructor(private readonly services: () => Services) {
    super('email');
  }

  protected async decide(req: SignInRequest, options: RouteOptions): Promise<Outcome> {
    const services = this.services();
    const route = this.routeOf(req, options);
    if (isAuthorizeRoute(options))
      throw misconfigured('To add an address, post to /account/email.');
    const step = await requireStep(services, req, 'email_code');
    if (step.purpose === 'new_email') throw new Refused('state_mismatch');
    await spendCode(services, req, step);

    const account = await accountFor(services, req, step);
    const { returnTo, remember, purpose } = step;
    const proof = {
      returnTo,
      remember,
      stamp: account.stamp,
      isReset: purpose === 'reset' || undefined,
    };
    return route.success({ user: await userFor(services, account), info: {} }, proof);
  }
}

/** The account that the proved address opens. A new one is made with what this browser chose. */
async function accountFor(
  services: Services,
  req: SignInRequest,
  step: CodeStep,
): Promise<AccountRow> {
  const { purpose, email, passwordHash, fields = {}, account: bound } = step;
  if (purpose === 'sign_up')
    return makeAccount(services, req, { method: 'email', email, passwordHash, fields });
  if (!bound) return welcome(services, req, { method: 'email', email }, step);
  const account = await services.store.accounts.find('id', bound.id);
  if (account?.blockedAt) throw new Refused('not_allowed', { userId: bound.id });
  return checkStamp(account, bound.stamp);
}
