// What the flows work with. They are rules about accounts, and know no request.
import type { UserId } from '../../core/users.js';
import type { Awaitable } from '../../core/values.js';
import type { Warn } from '../../core/warnings.js';
import type { RecordFormat } from '../../factors/totp/record.js';
import type { Mail } from '../mails/mail.js';
import type { Store } from '../store/index.js';
import type { Texts } from '../texts/languages.js';
import type { ChangeName, Settings } from './settings.js';

export interface Core {
  settings: Readonly<Settings>;
  store: Store;
  totpFormat: RecordFormat;
  /** The pages that mails point to. */
  urls: { signIn: string; account: string };
  /** What visitors call the provider with this registered name. */
  labelOf(provider: string): string;
  /** Clears the failed attempts at these names, after a new password. */
  resetThrottle(names: string[]): Promise<void>;
  warn: Warn;
}

/** Whoever has asked for a flow: a visitor, or the app through a method for administrators. */
export interface Caller {
  texts: Texts;
  device: string | null;
  emit(
    type: 'signed_up' | 'changed' | 'removed',
    details: { userId: UserId; change?: ChangeName; strategy?: string },
  ): void;
  /** Tells `onEvent` of an error that must not undo or hide what has been stored. */
  report(error: unknown): void;
  /** Writes and sends mails, once the caller has their answer. */
  mail(write: () => Awaitable<Mail[]>): void;
}
