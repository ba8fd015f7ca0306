// What is mailed when someone gives an address. The answer to their request is the same whatever
// this decides, so only the address's owner learns whether it has an account.
import { mailOf, type Letter, type Mail, type Paragraph } from '../mails/mail.js';
import type { TextKey } from '../texts/english.js';
import type { Texts } from '../texts/languages.js';
import type { Core } from './core.js';

export type Purpose = 'sign_up' | 'sign_in' | 'reset' | 'new_email';

export interface CodeRequest {
  purpose: Purpose;
  email: string;
  code: string;
  hasAccount: boolean;
}

const SUBJECTS = {
  sign_up: 'mailSignUpSubject',
  sign_in: 'mailSignInSubject',
  reset: 'mailResetSubject',
  new_email: 'mailNewEmailSubject',
} as const;

export async function codeMails(core: Core, texts: Texts, request: CodeRequest): Promise<Mail[]> {
  const letter = await letterFor(core, texts, request);
  return letter ? [mailOf(request.email, letter, texts)] : [];
}

async function letterFor(
  core: Core,
  texts: Texts,
  { purpose, email, code, hasAccount }: CodeRequest,
): Promise<Letter | undefined> {
  const withCode = (intro: TextKey, more?: Paragraph): Letter => ({
    kind: purpose,
    subject: SUBJECTS[purpose],
    paragraphs: [texts.get(intro), { code }, more, texts.get('mailCodeAdvice')],
  });
  const withoutCode = (text: string): Letter => ({
    kind: 'has_account',
    subject: 'mailHasAccountSubject',
    paragraphs: [text, { url: core.urls.signIn }, texts.get('mailIgnore')],
  });

  if (purpose === 'new_email') return withCode('mailNewEmail');
  if (hasAccount) {
    if (purpose === 'sign_up') return withoutCode(texts.get('mailHasAccount'));
    return withCode(purpose === 'reset' ? 'mailReset' : 'mailSignIn');
  }
  const providers = texts.list(await providersHinting(core, email));
  if (purpose === 'reset') {
    return providers ? withoutCode(texts.get('mailHasProvider', { providers })) : undefined;
  }
  const intro = purpose === 'sign_up' ? 'mailSignUp' : 'mailSignInNew';
  return withCode(intro, providers && texts.get('mailSeparateAccount', { providers }));
}

/** The labels of the providers that have given this address for some account. */
async function providersHinting(core: Core, email: string): Promise<string[]> {
  const { accounts } = core.store;
  const rows = await accounts.findAll('hint', email);
  const whole = await Promise.all(rows.map(({ id }) => accounts.get(id)));
  const hinting = whole.flatMap((it) => it?.identities ?? []).filter(({ hint }) => hint === email);
  return [...new Set(hinting.map(({ provider }) => core.labelOf(provider)))];
}
