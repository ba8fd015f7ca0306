// The pages on which a sign-in begins, and the one on which it ends.
import { textOf } from '../../core/values.js';
import { findByUsername } from '../flows/names.js';
import { sessionLoginOf } from '../gate/layer.js';
import type { Services } from '../gate/services.js';
import { findStep } from '../gate/steps.js';
import type { Account } from '../store/index.js';
import {
  AS_TYPED,
  button,
  field,
  footer,
  form,
  hidden,
  link,
  linkButton,
  notice,
  paragraph,
  passwordField,
} from './elements.js';
import {
  appFields,
  emailField,
  nameOf,
  newPasswordField,
  rememberBox,
  usernameField,
} from './fields.js';
import { html, type Content, type Html } from './html.js';
import { MARKS } from './marks.js';
import {
  destinationOf,
  onwardPath,
  paramOf,
  pathOf,
  signInPath,
  type Elsewhere,
  type Page,
  type Problem,
  type Screen,
  type View,
} from './page.js';
import { forgetRefusedPasskey, passkeyForm, withoutPasskeys } from './passkey-form.js';
import { providerButtons } from './providers.js';
import { drawSecondFactor } from './second-factor.js';
import { heldLinkOf } from './steps.js';

const MINUTE_MS = 60_000;

export function signInPages({ settings }: Services): Page[] {
  const { passwords, emailCodes, sendMail } = settings;
  return [
    { path: '/sign-in', posts: ['/passkey'], draw: drawSignIn },
    passwords && { path: '/sign-up', draw: drawSignUp },
    emailCodes && { path: '/email', draw: drawEmail },
    passwords && sendMail && { path: '/forgot-password', draw: drawForgotPassword },
    { path: '/sign-out', draw: drawSignOut },
  ].filter((page) => typeof page === 'object');
}

/** For a signed-in user it is "sign in again", and offers only the ways that they have. */
async function drawSignIn(given: View): Promise<Screen | Elsewhere> {
  const { t, services, req, body } = given;
  if (body._step === 'second_factor') return drawSecondFactor(given);
  const account = await accountIfSignedIn(given);
  const view = { ...given, problem: problemAtSignIn(given, account) };

  const { passwords, emailCodes, passkeys, providers } = services.settings;
  const hasPassword = passwords && account?.passwordHash !== null;
  const hasEmail = emailCodes && account?.email !== null;
  const hasPasskey = passkeys && account?.passkeys.length !== 0;
  const linked = providers.filter(
    ({ name }) => account?.identities.some(({ provider }) => provider === name) ?? true,
  );
  const main = hasPassword ? passwordForm(view, account) : hasEmail && emailForm(view, account);
  const others = [
    linked.length > 0 && providerButtons(view, linked),
    hasPasskey && passkeyForm(view, '/passkey', t('passkeySignIn')),
    hasPassword &&
      hasEmail &&
      linkButton(onwardPath(view, '/email'), [MARKS.email, t('emailSignIn')]),
  ];
  const held = await findStep(services, req, 'link');
  const name = account && nameOf(account);
  return {
    title: t(account ? 'signInAgainTitle' : 'signInTitle'),
    problem: view.problem ?? null,
    content: [
      paramOf(view, 'done') === 'removed' && !account && notice(t('doneRemoved'), 'done'),
      held && notice(t('linkPending', heldLinkOf(view, held))),
      account && paragraph(name ? t('signInAgainAs', { user: name }) : t('signInAgainIntro')),
      main,
      otherWays(view, Boolean(main), others),
      // Only the script can add this to a provider's link.
      !main && html`<div data-signin-scripted hidden>${rememberBox(view)}</div>`,
      !main && linked.length === 0 && hasPasskey && withoutPasskeys(view),
      account
        ? footer(
            link(services.urls.destination(), t('cancel')),
            link(onwardPath(view, '/sign-out'), t('signOut')),
          )
        : held
          ? footer(link(pathOf(view, '/link'), t('linkBack')))
          : passwords && footer(link(onwardPath(view, '/sign-up'), t('signUpLink'))),
      forgetRefusedPasskey(view),
    ],
  };
}

function problemAtSignIn({ problem, body, t }: View, account?: Account): Problem | undefined {
  switch (problem?.code) {
    case 'bad_credentials':
      return { ...problem, field: 'password' };
    case 'missing_credentials':
      return { ...problem, field: textOf(body.username)?.trim() ? 'password' : 'username' };
    case 'not_signed_in':
      return { ...problem, message: t('signInLost') };
    case 'wrong_user':
      return { ...problem, message: t('signInWrongUser') };
    case 'reauthentication_required':
      return account ? undefined : problem; // The title says so already.
    default:
      return problem;
  }
}

function passwordForm(view: View, account?: Account): Html {
  const { t } = view;
  const { usernames, passkeys, sendMail } = view.services.settings;
  const known = account?.username ?? account?.email;
  const nameLabel = !usernames ? 'emailLabel' : sendMail ? 'usernameOrEmailLabel' : 'usernameLabel';
  return form(view, '/sign-in', [
    field(view, {
      name: 'username',
      label: t(nameLabel),
      value: known,
      input: {
        autocomplete: passkeys ? 'username webauthn' : 'username',
        inputmode: !usernames && 'email',
        ...{ required: true, autofocus: !known, ...AS_TYPED },
      },
    }),
    passwordField(view, {
      name: 'password',
      label: t('passwordLabel'),
      input: { autocomplete: 'current-password', autofocus: Boolean(known) },
    }),
    html`<div class="signin-pair">
      ${rememberBox(view)}
      ${sendMail && link(onwardPath(view, '/forgot-password'), t('forgotPasswordLink'))}
    </div>`,
    button(t('signInButton')),
  ]);
}

function emailForm(view: View, account?: Account): Html {
  const autocomplete = view.services.settings.passkeys ? 'username webauthn' : 'username';
  return form(view, '/email', [
    emailField(view, account?.email, { autocomplete }),
    rememberBox(view),
    button(view.t('sendCodeButton')),
  ]);
}

function otherWays({ t }: View, hasForm: boolean, ways: Content[]): Content {
  if (!ways.some(Boolean)) return undefined;
  return html`<div class="signin-ways">
    ${hasForm && html`<p class="signin-or">${t('or')}</p>`}${ways}
  </div>`;
}

async function drawSignUp(given: View): Promise<Screen | Elsewhere> {
  const { t, services, req } = given;
  if (sessionLoginOf(services, req)) return { goTo: destinationOf(given) };
  const view = { ...given, problem: await problemAtSignUp(given) };
  const { usernames, providers } = services.settings;
  return {
    title: t('signUpTitle'),
    content: [
      form(view, '/sign-up', [
        hidden({ _drawn: String(Date.now()) }),
        usernames ? usernameField(view) : emailField(view),
        newPasswordField(view, t('passwordLabel'), false),
        appFields(view),
        button(t('signUpButton')),
      ]),
      otherWays(view, true, [providers.length > 0 && providerButtons(view, providers)]),
      footer(link(signInPath(view), t('signInLink'))),
    ],
  };
}

/** Without scripts, a double click makes the account and then finds its name taken. */
async function problemAtSignUp({ services, body, problem, t }: View): Promise<Problem | undefined> {
  if (problem?.code !== 'username_taken' || typeof body.username !== 'string') return problem;
  const account = await findByUsername(services.store, body.username.trim());
  const since = Math.max(Number(body._drawn), Date.now() - MINUTE_MS);
  const mayBeTheirs = account !== undefined && account.createdAt >= since;
  return mayBeTheirs ? { ...problem, message: t('signUpJustMade') } : problem;
}

async function drawEmail(view: View): Promise<Screen> {
  const { t } = view;
  return {
    title: t('emailTitle'),
    content: [
      paragraph(t('emailIntro')),
      emailForm(view, await accountIfSignedIn(view)),
      footer(link(signInPath(view), t('backToSignIn'))),
    ],
  };
}

async function drawForgotPassword(view: View): Promise<Screen> {
  const { t } = view;
  const email = emailField(view, (await accountIfSignedIn(view))?.email);
  return {
    title: t('forgotPasswordTitle'),
    content: [
      paragraph(t('forgotPasswordIntro')),
      form(view, '/forgot-password', [email, button(t('sendCodeButton'))]),
      footer(link(signInPath(view), t('backToSignIn'))),
    ],
  };
}

async function drawSignOut(view: View): Promise<Screen | Elsewhere> {
  const { t } = view;
  const account = await accountIfSignedIn(view);
  if (!account) return { goTo: signInPath(view) };
  const user = nameOf(account);
  return {
    title: t('signOutTitle'),
    content: [
      user && paragraph(t('signedInAs', { user })),
      form(view, '/sign-out', button(t('signOut'))),
      footer(link(pathOf(view, '/account'), t('cancel'))),
    ],
  };
}

async function accountIfSignedIn({ services, req }: View): Promise<Account | undefined> {
  const login = sessionLoginOf(services, req);
  return login && services.store.accounts.get(login.id);
}
