// All that one call of `createAccounts` has made, for the code that deals with requests.
import type { PasskeyStrategy } from '../../../strategies/passkey.js';
import type { TotpStrategy } from '../../../strategies/totp.js';
import { toError } from '../../core/errors.js';
import type { Sealer } from '../../core/seal.js';
import { fieldsOf } from '../../core/values.js';
import type { Codes } from '../../factors/email/codes.js';
import type { PassportAdapter, SignInRequest } from '../../hosts/index.js';
import type { SetUp } from '../../login/set-up.js';
import type { Limiter } from '../../throttle/limiter.js';
import type { MailThrottle } from '../../throttle/mails.js';
import type { Caller, Core } from '../flows/core.js';
import type { Outbox } from '../mails/outbox.js';
import type { Languages } from '../texts/languages.js';
import { deviceOf } from './device.js';
import type { Urls } from './urls.js';

export interface Services extends Core {
  passport: PassportAdapter;
  setUp: SetUp;
  urls: Urls;
  languages: Languages;
  outbox: Outbox;
  codes: Codes;
  stepSealer: Sealer;
  /** The first works out a refresh token's successor, and the others are older ones. */
  refreshKeys: Buffer[];
  /** These two are missing under `throttle: false`. */
  mailThrottle: MailThrottle | undefined;
  signUpLimiter: Limiter | undefined;
  /** These two are missing if their way in is off. */
  totp: TotpStrategy | undefined;
  passkey: PasskeyStrategy | undefined;
}

const NOT_SENT =
  'sendMail failed or gave no answer in 30 seconds, so a mail may not have arrived. Give ' +
  '"onEvent" to see each error.';

/** The visitor who has sent this request, or the app itself if there is none. */
export function callerOf(services: Services, req?: SignInRequest): Caller {
  const { setUp, languages, outbox, warn } = services;
  const report = (error: unknown): void => setUp.report(req, toError(error));
  return {
    texts: languages.choose(req?.headers['accept-language']),
    device: req ? deviceOf(req) : null,
    // The events of accounts go to the same `onEvent`, whose type there lists them.
    emit: (type, details) => setUp.emit(type as never, req, details),
    report,
    mail: (write) =>
      outbox.post(answered(req), write, (error) => {
        warn(NOT_SENT);
        report(error);
      }),
  };
}

/** Resolves once the request has its answer, or its client has gone. */
function answered(req: SignInRequest | undefined): Promise<unknown> {
  const res = fieldsOf(req).res as (NodeJS.EventEmitter & { closed?: boolean }) | undefined;
  return new Promise((resolve) =>
    res && !res.closed ? res.once('close', resolve) : resolve(true),
  );
}
