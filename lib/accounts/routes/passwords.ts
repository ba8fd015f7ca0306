// A new password: for someone who has forgotten theirs, and for a signed-in user.
import type { Evidence } from '../../login/evidence.js';
import { changeAccount, checkStamp, type Change } from '../flows/change.js';
import { checkedAddress, checkedUsername } from '../flows/input.js';
import { checkSameUser, linkHeld } from '../gate/layer.js';
import type { Services } from '../gate/services.js';
import { requireStep, spendStep } from '../gate/steps.js';
import { startCodeStep } from '../http/codes.js';
import { carriedBy, enter } from '../http/enter.js';
import { makeChange, recentOwner } from '../http/owner.js';
import { checkedNewPassword } from '../http/passwords.js';
import { post, type Result, type Route, type Visit } from '../http/visit.js';
import type { Account } from '../store/index.js';

export function passwordRoutes({ settings }: Services): Route[] {
  if (!settings.passwords) return [];
  const reset = [post('/forgot-password', askForReset), post('/new-password', finishReset)];
  return [...(settings.sendMail ? reset : []), post('/account/password', changePassword)];
}

/** The mailed code and any second factor come next. `afterGate` then starts the step `new_password`. */
async function askForReset(visit: Visit): Promise<void> {
  const email = checkedAddress(visit.body.email);
  await startCodeStep(visit, { purpose: 'reset', email, ...(await carriedBy(visit)) });
}

async function finishReset(visit: Visit): Promise<Result> {
  const { services, req, caller } = visit;
  const step = await requireStep(services, req, 'new_password');
  const { id, stamp } = step.account;
  checkSameUser(services, req, id);
  const before = checkStamp(await services.store.accounts.find('id', id), stamp);
  const passwordHash = await (await checkedNewPassword(visit, before))();

  await spendStep(services, req, step);
  const apply = (account: Account): Account => {
    checkStamp(account, stamp);
    return { ...account, passwordHash };
  };
  const account = await changeAccount(services, caller, { id }, { name: 'reset', apply });

  const [first, second] = step.methods as [string, string?];
  await linkHeld(services, req, account, stamp);
  const evidence: Evidence = second
    ? { kind: 'second_factor', method: second, first: { methods: [first], stamp: account.stamp } }
    : { kind: 'proof', method: first };
  // Any login that this browser had has just ended with the others, so nothing goes on from it.
  services.setUp.requestLogin(req).session = undefined;
  await enter(services, req, account, evidence, step);
  return { returnTo: step.returnTo };
}

async function changePassword(visit: Visit): Promise<void> {
  const owner = await recentOwner(visit);
  const { email, username } = owner.account;
  const { body, services } = visit;
  // Someone who came by a provider needs a name to go with the password, unless they have an address.
  const isNamed = services.settings.usernames && !username && (!email || Boolean(body.username));
  const name = isNamed ? checkedUsername(body.username) : undefined;
  const hash = await checkedNewPassword(visit, { email, username: name?.username ?? username });
  const passwordHash = await hash();
  const change: Change = {
    name: 'password',
    apply: (account) => ({ ...account, ...(account.username === null && name), passwordHash }),
  };
  await makeChange(visit, owner, change);
}
