// Providers: signing in and up with one, and linking and unlinking.
import { STARTED_WITH } from '../../../strategies/base/identity.js';
import { isFailure, misconfigured } from '../../core/errors.js';
import { detailsOf, Refused } from '../../core/refusals.js';
import { isSameId } from '../../core/users.js';
import { fieldsOf, textOf } from '../../core/values.js';
import type { SignInRequest } from '../../hosts/index.js';
import { isPageRequest } from '../../http/pages.js';
import { isAuthorizeRoute } from '../../http/route-options.js';
import { runningContexts } from '../../passport/route-context.js';
import { linkStarterOf, redirectOf } from '../../passport/third-party.js';
import { isPrefetch } from '../../session/attempts.js';
import {
  accountsHinted,
  accountWith,
  identityAdded,
  identityFrom,
  identityRemoved,
} from '../flows/identities.js';
import { checkedId } from '../flows/input.js';
import type { ProviderOption } from '../flows/settings.js';
import { checkSameUser, sessionLoginOf, verifiedAccounts } from '../gate/layer.js';
import { providerOfKey, trustsEmail } from '../gate/providers.js';
import { callerOf, type Services } from '../gate/services.js';
import {
  dropStep,
  nextStep,
  requireStep,
  spendStep,
  startStep,
  type Carried,
} from '../gate/steps.js';
import { carriedBy, enter, runStrategy, userFor } from '../http/enter.js';
import { welcome } from '../http/newcomers.js';
import { makeChange, recentOwner, strongOwner } from '../http/owner.js';
import { post, type Result, type Route, type Visit } from '../http/visit.js';
import type { AccountRow, Identity } from '../store/index.js';
import { invalidField } from '../texts/refuse.js';

const MAX_KEY_LENGTH = 2000;

/** What `accounts.verify` needs. This library's strategies give it as their identity. */
export interface ProviderIdentity {
  /** The provider's name in the option `providers`. */
  provider: string;
  /** Names the user there for good, such as `saml:1234`. Start it with the provider's name. */
  key: string;
  /** Express's request. */
  req: SignInRequest;
  /** Only `displayName`, `username`, `givenName`, `familyName`, `email`, `emailVerified` and `avatar` are kept. */
  profile?: object | undefined;
}

export function providerRoutes({ settings }: Services): Route[] {
  const ownRoutes = settings.providers.flatMap(({ name }) =>
    (['GET', 'POST'] as const).flatMap((method): Route[] => [
      { method, path: `/${name}`, provider: 'start', handle: (visit) => start(visit, name) },
      {
        method,
        path: `/${name}/callback`,
        provider: 'callback',
        handle: (visit) => finish(visit, name),
      },
    ]),
  );
  // An identity of a provider that is no longer offered can still be removed.
  const unlinking = post('/account/identities/remove', unlink);
  if (ownRoutes.length === 0) return [unlinking];
  return [
    ...ownRoutes,
    post('/link/skip', skipLink),
    post('/account/identities', startLink),
    unlinking,
  ];
}

async function start(visit: Visit, name: string): Promise<Result> {
  const { services, req } = visit;
  // A provider's strategy reads `remember` from the request, and warns of it as an option.
  const { returnTo } = await carriedBy(visit);
  const result = await runStrategy(visit, name, { returnTo });
  if (!isPrefetch(req)) await dropStep(services, req);
  return result;
}

async function finish(visit: Visit, name: string): Promise<Result> {
  const { services, req } = visit;
  const isSignedIn = sessionLoginOf(services, req) !== undefined;
  // Our strategies know when they finish a link. Another package's must be told.
  const isLink = isSignedIn && linkStarterOf(req, name)?.isLive;
  try {
    const returnTo = redirectOf(req, name)?.returnTo;
    const result = await runStrategy(visit, name, isLink ? { assignProperty: 'account' } : {});
    const { redirect } = result;
    // A finished link redirects to its return path, which may lie on the front end.
    return redirect?.startsWith('/')
      ? { returnTo: redirect }
      : { ...result, returnTo: result.returnTo ?? returnTo };
  } catch (thrown) {
    // The Back button repeats the callback of someone who is signed in by now.
    if (isSignedIn && detailsOf(thrown).isRepeat && isPageRequest(req)) return {};
    throw thrown;
  }
}

async function startLink(visit: Visit): Promise<Result> {
  const { services, req, body } = visit;
  await recentOwner(visit);
  const provider = services.settings.providers.find(({ name }) => name === body.provider);
  if (!provider) throw invalidField('provider', 'failureInvalidField');
  const returnTo = services.setUp.returnPathOf(req) ?? services.urls.afterChange;
  const { redirect } = await runStrategy(visit, provider.name, {
    assignProperty: 'account',
    returnTo,
  });
  return redirect ? { redirect, json: { url: redirect } } : {};
}

async function unlink(visit: Visit): Promise<void> {
  const owner = await recentOwner(visit);
  await makeChange(visit, owner, identityRemoved(visit.services, checkedId(visit.body.id)));
}

async function skipLink({ services, req }: Visit): Promise<Result> {
  const step = await requireStep(services, req, 'link');
  const { identity, returnTo } = step;
  await spendStep(services, req, step);
  const account = await welcome(services, req, { method: identity.provider, identity }, step);
  await enter(services, req, account, { kind: 'proof', method: identity.provider }, step);
  return { returnTo };
}

/** The verify function of every provider. */
export async function verify(services: Services, given: ProviderIdentity): Promise<object | false> {
  const { key, req: appReq } = fieldsOf(given) as Partial<ProviderIdentity>;
  if (!appReq?.headers || !textOf(key) || key!.length > MAX_KEY_LENGTH) {
    throw misconfigured(
      'accounts.verify needs { provider, key, req }, with a key of 1 to 2,000 characters.',
    );
  }
  const req = services.setUp.viewOf(appReq);
  const context = runningContexts.get(req);
  if (context?.setUp !== services.setUp) {
    throw misconfigured(
      'accounts.verify works only in a strategy on the Passport of those accounts.',
    );
  }
  const identity = await identityIn(services, given, context.name);
  const started = (Reflect.get(given, STARTED_WITH) ??
    redirectOf(req, context.name) ??
    {}) as Partial<Carried>;
  const { returnTo = context.returnPath(), remember = false, providerSession } = started;
  const carried = { returnTo, remember, providerSession };
  try {
    const isLink = 'linkTo' in given || isAuthorizeRoute(context.options);
    const account = await (isLink
      ? link(services, req, identity)
      : accountFor(services, req, identity, carried));
    verifiedAccounts.set(req, { id: account.id, stamp: account.stamp });
    return await userFor(services, account);
  } catch (thrown) {
    // Our strategies catch a failure. Another package's caller may not, so it only gets `false`.
    if (!isFailure(thrown) || STARTED_WITH in given) throw thrown;
    context.failure(thrown, undefined, thrown.status);
    return false;
  }
}

async function identityIn(
  services: Services,
  given: ProviderIdentity,
  strategy: string,
): Promise<Identity> {
  const { settings, passport } = services;
  const { key, profile } = given;
  const listed = (name: string): ProviderOption | undefined =>
    settings.providers.find((it) => it.name === name);
  // A strategy that is not listed may share a listed one's keys, as Google's One Tap does.
  const provider =
    listed(strategy) ??
    (STARTED_WITH in given ? providerOfKey(passport, settings, key) : listed(given.provider));
  if (!provider) {
    throw misconfigured(`createAccounts: list "${strategy}" in the option "providers".`);
  }
  if (await isAnothersKey(services, provider, key)) {
    throw misconfigured(
      `accounts.verify: "${strategy}" gave a key of another provider. Start each of its keys with ` +
        `"${provider.name}:".`,
    );
  }
  return identityFrom({ provider: provider.name, key, profile }, trustsEmail(passport, provider));
}

/** If an app passes a bare ID on as the key, one provider could name another's users. */
async function isAnothersKey(
  { passport, settings, store }: Services,
  provider: ProviderOption,
  key: string,
): Promise<boolean> {
  if (providerOfKey(passport, { providers: [provider] }, key)) return false;
  if (providerOfKey(passport, settings, key)) return true;
  const holder = await store.accounts.find('identityKey', key);
  const { identities = [] } = (holder && (await store.accounts.get(holder.id))) ?? {};
  return identities.some((it) => it.key === key && it.provider !== provider.name);
}

/** The identity's account, which may be a new one. It throws if there is a step to do first. */
async function accountFor(
  services: Services,
  req: SignInRequest,
  identity: Identity,
  carried: Carried,
): Promise<AccountRow> {
  const known = await accountWith(services, callerOf(services, req), identity);
  if (known) return known;
  checkSameUser(services, req);
  // The provider's check of the address may be years old, so it opens no account. It only suggests one.
  const accounts = (await accountsHinted(services, identity.hint)).map(({ id, stamp }) => ({
    id,
    stamp,
  }));
  if (accounts.length === 0)
    return welcome(services, req, { method: identity.provider, identity }, carried);
  await startStep(services, req, { name: 'link', identity, accounts, ...carried });
  throw nextStep(services, 'link');
}

async function link(
  services: Services,
  req: SignInRequest,
  identity: Identity,
): Promise<AccountRow> {
  const { accounts } = services.store;
  const owner = strongOwner({ services, req });
  const holder = await accounts.find('identityKey', identity.key);
  if (holder && !isSameId(holder.id, owner.id)) throw new Refused('linked_elsewhere');
  if (holder) return holder;
  const caller = callerOf(services, req);
  return makeChange({ services, req, caller }, owner, identityAdded(services, identity));
}
