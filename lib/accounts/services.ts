// Opens the database, derives the keys, and makes the set-up with the layer that accounts add to it.
import { createHmac } from 'node:crypto';
import { sha256 } from '../core/crypto.js';
import { misconfigured, toError } from '../core/errors.js';
import { derivedKey, Sealer } from '../core/seal.js';
import type { UserId } from '../core/users.js';
import { compact } from '../core/values.js';
import { oneTimeWarnings } from '../core/warnings.js';
import { Codes } from '../factors/email/codes.js';
import { RecordFormat } from '../factors/totp/record.js';
import type { PassportAdapter } from '../hosts/index.js';
import { SetUp } from '../login/set-up.js';
import { signInSettingsFrom } from '../login/sign-in-options.js';
import type { Limiter } from '../throttle/limiter.js';
import { MailThrottle } from '../throttle/mails.js';
import type { Settings } from './flows/settings.js';
import { lookUpUser } from './flows/users.js';
import { afterGate, beforeGate, checkTokenUser } from './gate/layer.js';
import { AccountLogins } from './gate/logins.js';
import { labelOf } from './gate/providers.js';
import type { Services } from './gate/services.js';
import { Urls } from './gate/urls.js';
import { Outbox } from './mails/outbox.js';
import { passkeyStrategy } from './routes/passkeys.js';
import { AccountTotpStrategy } from './routes/totp.js';
import { openStore, type Store } from './store/index.js';
import { Languages } from './texts/languages.js';

const MINUTE = 60;
const HOUR = 60 * MINUTE;

export async function openServices(
  instance: object,
  passport: PassportAdapter,
  settings: Readonly<Settings>,
): Promise<Services> {
  // What these keys seal is stored, so the purposes must never change.
  const keysFor = (purpose: string): Buffer[] =>
    settings.secret.map((secret) => derivedKey(secret, `accounts ${purpose}`));
  const [countKey] = keysFor('counts');
  const warn = oneTimeWarnings('createAccounts');
  let setUp: SetUp | undefined = undefined;
  const store = await openStore({
    database: settings.database,
    migrate: settings.migrate,
    hash: (text) => createHmac('sha256', countKey!).update(text).digest('base64url'),
    // A step's ID is random, so it needs no key, and the step outlasts a change of the first secret.
    stepHash: sha256,
    onError: (error) => setUp?.report(undefined, toError(error)),
  });
  try {
    if (!settings.totp && (await store.accounts.anyHasTotp())) {
      throw misconfigured(
        'createAccounts: "totp" is false, but some accounts have an authenticator app, and would ' +
          'lose that protection. Call removeSecondFactor for each of them first.',
      );
    }
    const limiter = (name: string, points: number, duration: number): Limiter =>
      store.limiter({ name, points, duration });
    const isThrottled = settings.throttle !== false;
    const services = {
      ...{ settings, store, passport, warn },
      urls: new Urls(settings),
      languages: new Languages(settings.name, settings.texts),
      outbox: new Outbox(settings.sendMail),
      codes: new Codes(keysFor('codes')),
      stepSealer: new Sealer(keysFor('steps'), 'step-v1'),
      refreshKeys: keysFor('refresh tokens'),
      totpFormat: new RecordFormat(keysFor('totp')),
      totp: settings.totp
        ? new AccountTotpStrategy({ settings, store }, keysFor('totp'))
        : undefined,
      passkey: passkeyStrategy({ settings, store }),
      labelOf: (name: string) => labelOf(settings, name),
      signUpLimiter: isThrottled ? limiter('sign-ups', 20, HOUR) : undefined,
      mailThrottle: isThrottled
        ? new MailThrottle({
            perRecipientAndClient: limiter('mails to, by', 3, 15 * MINUTE),
            perRecipient: limiter('mails to', 20, HOUR),
            perClient: limiter('mails by', 30, HOUR),
          })
        : undefined,
    } as Services;
    setUp = services.setUp = setUpFor(instance, services, keysFor('cookies'));
    return services;
  } catch (error) {
    await store.close();
    throw error;
  }
}

function setUpFor(instance: object, services: Services, secret: Buffer[]): SetUp {
  const { settings, store, urls } = services;
  const { idOf, lifetime, rememberFor, trustFor, except, mayEnter, frontEnd } = settings;
  const accountOf = (user: object): ReturnType<Store['accounts']['find']> =>
    store.accounts.find('id', services.setUp.logins.idOf(user));
  const front = frontEnd ? [frontEnd] : [];
  const signIn = signInSettingsFrom(
    compact({
      ...{ idOf, lifetime, rememberFor, mayEnter, secret },
      async findUser(id: UserId) {
        const account = await store.accounts.find('id', id);
        return account && lookUpUser(services, account);
      },
      stampOf: async (user: object) => (await accountOf(user))?.stamp,
      secondFactor: {
        when: async (user: object) => Boolean((await accountOf(user))?.totp),
        url: urls.ofStep('second_factor'),
        trustFor: trustFor || undefined,
        except,
      },
      loginURL: settings.pages || settings.loginURL ? urls.signIn : undefined,
      trustedOrigins: [urls.origin, ...front, ...(settings.trustedOrigins ?? [])],
      returnOrigins: frontEnd && [frontEnd, urls.origin],
      tokenStrategies: settings.tokenStrategies,
      singleUse: store.used,
      onEvent: settings.onEvent,
    }),
    'createAccounts',
  );
  return new SetUp(instance, signIn, {
    logins: new AccountLogins(services, signIn),
    site: {
      stepUpURL: settings.pages ? urls.ofStep('second_factor') : undefined,
      ownOrigin: frontEnd && urls.origin,
    },
    checkTokenUser: (id) => checkTokenUser(services, id),
    beforeGate: (req, id, request) => beforeGate(services, req, id, request),
    afterGate: (req, login, request) => afterGate(services, req, login, request),
  });
}
