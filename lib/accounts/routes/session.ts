// The browser's state, the account as its owner sees it, and the ways to end a login or the account.
import { Refused } from '../../core/refusals.js';
import { isTicked } from '../../core/values.js';
import { signOutWith } from '../../login/sign-out.js';
import { changeAccount, removeAccount, without } from '../flows/change.js';
import { checkedId } from '../flows/input.js';
import { viewOf } from '../flows/view.js';
import { anyOwner, recentOwner, requireLogin } from '../http/owner.js';
import { stateOf } from '../http/state.js';
import { get, post, type Result, type Route, type Visit } from '../http/visit.js';
import type { Account } from '../store/index.js';

export function sessionRoutes(): Route[] {
  return [
    get('/session', async (visit) => ({ json: await stateOf(visit) })),
    get('/account', showAccount),
    post('/sign-out', signOut),
    post('/account/sessions/remove', endLogin),
    post('/account/remove', remove),
  ];
}

async function showAccount(visit: Visit): Promise<Result> {
  const { services } = visit;
  const { id, record } = requireLogin(visit);
  const account = await services.store.accounts.get(id);
  if (!account) throw new Refused('not_signed_in');
  return { json: viewOf(services, account, record.row) };
}

async function signOut(visit: Visit): Promise<void> {
  const { services, body, caller } = visit;
  try {
    // An impersonator ends only their own login.
    if (isTicked(body.everywhere) && !requireLogin(visit).record.actor) {
      await changeAccount(services, caller, anyOwner(visit), { name: 'sessions_ended' });
    }
  } finally {
    await signOutHere(visit);
  }
}

async function endLogin(visit: Visit): Promise<void> {
  const { services, body, caller } = visit;
  const owner = anyOwner(visit);
  const id = checkedId(body.id);
  const apply = (account: Account): Account => ({
    ...account,
    logins: without(account.logins, id),
  });
  await changeAccount(services, caller, owner, { name: 'session_ended', apply });
  if (id === owner.author.loginId) await signOutHere(visit);
}

async function remove(visit: Visit): Promise<void> {
  await removeAccount(visit.services, visit.caller, await recentOwner(visit));
  await signOutHere(visit);
}

function signOutHere({ services, req }: Visit): Promise<void> {
  return signOutWith(services.setUp, req, {});
}
