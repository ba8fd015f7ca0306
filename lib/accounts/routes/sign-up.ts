// Signing up with a password. With an address, the account is made only when its code is entered.
import { checkIsFree, checkMaySignUp } from '../flows/create.js';
import { checkedAddress, checkedFields, checkedUsername } from '../flows/input.js';
import { checkSameUser } from '../gate/layer.js';
import type { Services } from '../gate/services.js';
import { startCodeStep } from '../http/codes.js';
import { carriedBy, enter } from '../http/enter.js';
import { appRequest, countSignUp, makeAccount } from '../http/newcomers.js';
import { checkedNewPassword } from '../http/passwords.js';
import { post, type Result, type Route, type Visit } from '../http/visit.js';

export function signUpRoutes({ settings }: Services): Route[] {
  return settings.passwords ? [post('/sign-up', signUp)] : [];
}

async function signUp(visit: Visit): Promise<Result> {
  const { services, req, body } = visit;
  const { settings } = services;
  checkSameUser(services, req);
  const name = settings.usernames ? checkedUsername(body.username) : undefined;
  const email = name ? undefined : checkedAddress(body.email);
  const username = name?.username;
  const hash = await checkedNewPassword(visit, { email, username });
  const fields = checkedFields(settings.fields, body);
  // Usernames are public. Whether an address is taken must not show, so nothing here asks that.
  if (name) await checkIsFree(services, name);
  await countSignUp(services, req);
  await checkMaySignUp(services, {
    stage: 'request',
    email,
    username,
    fields,
    req: appRequest(req),
  });

  const passwordHash = await hash();
  const carried = await carriedBy(visit);
  if (email !== undefined) {
    await startCodeStep(visit, { purpose: 'sign_up', email, passwordHash, fields, ...carried });
    return {};
  }
  const account = await makeAccount(services, req, {
    method: 'local',
    ...name,
    passwordHash,
    fields,
  });
  await enter(services, req, account, { kind: 'proof', method: 'local' }, carried);
  return { returnTo: carried.returnTo };
}
