// Puts the parts together.
import { misconfigured } from '../core/errors.js';
import type { UserId } from '../core/users.js';
import { adapterFor, isExpressPassport, type PassportAdapter } from '../hosts/index.js';
import type { SignIn } from '../set-up/methods.js';
import { checkedAdapterFor, install } from '../set-up/set-up-sign-in.js';
import { adminFor, type Admin } from './flows/admin.js';
import type { AccountsOptions, AccountUser } from './flows/settings.js';
import { providerOfKey } from './gate/providers.js';
import { callerOf, type Services } from './gate/services.js';
import { EXPRESS_ONLY, routerFor, type Router } from './http/router.js';
import { settingsFrom } from './options.js';
import { consentRoutes } from './pages/consent.js';
import { withPages } from './pages/index.js';
import { apiKeyRoutes } from './routes/api-keys.js';
import { withAppEndpoints } from './routes/app-endpoints.js';
import { detailsRoutes } from './routes/details.js';
import { AccountEmailStrategy, emailRoutes } from './routes/email.js';
import { passkeyRoutes } from './routes/passkeys.js';
import { passwordRoutes } from './routes/passwords.js';
import { providerRoutes, verify, type ProviderIdentity } from './routes/providers.js';
import { sessionRoutes } from './routes/session.js';
import { passwordStrategy, signInRoutes } from './routes/sign-in.js';
import { signUpRoutes } from './routes/sign-up.js';
import { TokenStrategy } from './routes/token-strategy.js';
import { totpRoutes } from './routes/totp.js';
import { openServices } from './services.js';

export const FEATURES = [
  signUpRoutes,
  signInRoutes,
  emailRoutes,
  passwordRoutes,
  detailsRoutes,
  totpRoutes,
  passkeyRoutes,
  providerRoutes,
  sessionRoutes,
  apiKeyRoutes,
  consentRoutes,
];

/** What `createAccounts` gives. */
export interface Accounts<
  User = AccountUser,
  Id extends UserId = UserId,
  Instance = object,
> extends Admin<Id> {
  /** Mount it with no path, after the session middleware and `passport.session()`. */
  router: Router;
  /** Your Passport, with the methods that `setUpSignIn` adds. */
  auth: SignIn<User> & Instance;
  /**
   * The verify function for every provider. In another package's strategy, await it and pass its
   * result to `done`.
   */
  verify: (identity: ProviderIdentity) => Promise<User | false>;
  /** The callback URL to give to a provider's strategy, and to register at that provider. */
  callbackURLOf(provider: string): string;
  /** Waits for the mails that are under way, and stops the library's own work. Your database stays open. */
  close(): Promise<void>;
}

/**
 * Gives a Passport a whole product's sign-in: routes, mails and storage. It calls `setUpSignIn` for
 * you, and brings its own tables up to date. Await it before you make any route.
 */
export async function createAccounts<
  Instance extends object,
  User extends object = AccountUser,
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- an unannotated `id` fits any look-up
  Id extends UserId = any,
>(instance: Instance, options: AccountsOptions<User, Id>): Promise<Accounts<User, Id, Instance>> {
  if (adapterFor(instance) && !isExpressPassport(instance))
    throw misconfigured(`createAccounts: ${EXPRESS_ONLY}`);
  const settings = settingsFrom(options);
  const services = await openServices(
    instance,
    checkedAdapterFor(instance, 'createAccounts'),
    settings,
  );
  const { passport, setUp, store, outbox, urls } = services;
  // Nothing above has changed the Passport, so a start that failed can be tried again.
  checkedAdapterFor(instance, 'createAccounts');
  const auth = Object.assign(instance, install(passport, setUp));
  registerStrategies(passport, services);

  const providerOf = (key: string): string | undefined =>
    providerOfKey(passport, settings, key)?.name;
  const routes = FEATURES.flatMap((routesOf) => routesOf(services));
  const accounts: Accounts<object> = {
    ...adminFor(services, callerOf(services), providerOf),
    auth,
    router: withAppEndpoints(services, routerFor(services, withPages(services, routes))),
    verify: (identity) => verify(services, identity),
    callbackURLOf(provider) {
      if (settings.providers.some(({ name }) => name === provider))
        return urls.of(`/${provider}/callback`);
      throw misconfigured('callbackURLOf: that name is not in the option "providers".');
    },
    async close() {
      await outbox.drain();
      await store.close();
    },
  };
  return accounts as unknown as Accounts<User, Id, Instance>;
}

function registerStrategies(passport: PassportAdapter, services: Services): void {
  const { settings, totp, passkey } = services;
  const local = settings.passwords ? passwordStrategy(services) : undefined;
  const email = settings.sendMail && new AccountEmailStrategy(() => services);
  const token = (settings.apiKeys ?? settings.apps) && new TokenStrategy(() => services);
  for (const strategy of [local, email, totp, passkey, token]) if (strategy) passport.use(strategy);
  services.resetThrottle = async (names) => {
    for (const name of names) await local?.resetThrottle(name);
  };
}
