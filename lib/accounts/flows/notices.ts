import { mailOf, type Letter } from '../mails/mail.js';
import type { Account } from '../store/index.js';
import type { TextKey } from '../texts/english.js';
import type { Texts, Values } from '../texts/languages.js';
import type { Caller, Core } from './core.js';
import { liveKeysOf } from './view.js';

/**
 * Tells the owner of a change. `account` is as it was before, so a new address is reported to the
 * old one. An account with no address is reached at those that its providers have verified.
 */
export function sendNotice(
  core: Core,
  caller: Caller,
  account: Account,
  notice: TextKey,
  values: Values = {},
): void {
  const { texts, device } = caller;
  const hints = account.identities.flatMap(({ hint }) => hint ?? []);
  const recipients = account.email ? [account.email] : [...new Set(hints)];
  const letter: Letter = {
    kind: 'notice',
    subject: 'mailNoticeSubject',
    paragraphs: [
      texts.get(notice, values),
      device && texts.get('mailNoticeDevice', { device }),
      notice === 'noticeReset' && waysLeftIn(core, texts, account),
      notice === 'noticePassword' && keysLeftIn(texts, account),
      texts.get('mailNoticeAdvice'),
      notice !== 'noticeRemoved' && { url: core.urls.account },
    ],
  };
  caller.mail(() => recipients.map((to) => mailOf(to, letter, texts)));
}

/** Someone who had taken the account over may have added these, and a reset leaves them. */
function waysLeftIn(core: Core, texts: Texts, { identities, passkeys }: Account): string | false {
  const ways = [...new Set(identities.map(({ provider }) => core.labelOf(provider)))];
  const count = String(passkeys.length);
  if (passkeys.length > 0) ways.push(texts.get('mailNoticePasskeysLeft', { count }));
  return ways.length > 0 && texts.get('mailNoticeWaysLeft', { ways: texts.list(ways) });
}

function keysLeftIn(texts: Texts, account: Account): string | false {
  const { length } = liveKeysOf(account);
  return length > 0 && texts.get('apiKeysStillWork', { count: String(length) });
}
