// The pages of the steps that a sign-in may have, apart from the second factor.
import { sessionLoginOf } from '../gate/layer.js';
import type { Services } from '../gate/services.js';
import { currentStep, findStep, type LinkStep, type Step } from '../gate/steps.js';
import { stepPath } from '../gate/urls.js';
import type { Result } from '../http/visit.js';
import type { Values } from '../texts/languages.js';
import { backToAccount } from './account-page.js';
import { button, footer, form, hidden, link, linkButton, notice, paragraph } from './elements.js';
import {
  appFields,
  codeField,
  nameIn,
  nameOf,
  newPasswordField,
  usernameForManagers,
} from './fields.js';
import { html, type Content } from './html.js';
import {
  destinationOf,
  onwardPath,
  paramOf,
  pathOf,
  signInPath,
  type Elsewhere,
  type Page,
  type Screen,
  type View,
} from './page.js';
import { nextStop } from './serve.js';

type Named<Name> = Extract<Step, { name: Name }>;

/** The page that each kind of mail is asked for on. */
const ASKED_AT = {
  sign_up: '/sign-up',
  sign_in: '/email',
  reset: '/forgot-password',
  new_email: '/account/email',
};

export function stepPages({ settings }: Services): Page[] {
  const { sendMail, passwords, providers } = settings;
  return [
    sendMail && {
      ...stepPage('email_code', drawCode),
      posts: ['/email-code/resend'],
      after: afterCode,
    },
    sendMail && passwords && stepPage('new_password', drawNewPassword),
    stepPage('details', drawDetails),
    providers.length > 0 && { ...stepPage('link', drawLink), posts: ['/link/skip'] },
  ].filter((page) => typeof page === 'object');
}

function stepPage<Name extends Step['name']>(
  name: Name,
  draw: (view: View, step: Named<Name>) => Screen | Promise<Screen>,
): Page {
  return {
    path: stepPath(name),
    async draw(view) {
      const { services, req } = view;
      const isCurrent = (await currentStep(services, req))?.name === name;
      const step = isCurrent && (await findStep(services, req, name));
      return step ? draw({ ...view, returnTo: step.returnTo }, step) : withoutStep(view);
    },
  };
}

/** Where a browser goes from the page of a step that it does not have. */
export async function withoutStep(view: View): Promise<Elsewhere> {
  const { services, req } = view;
  if (await currentStep(services, req)) return nextStop(view);
  return { goTo: sessionLoginOf(services, req) ? destinationOf(view) : signInPath(view) };
}

/** Drops the step, so that the next person at this browser cannot finish it. */
export function cancelStep(view: View): Content {
  const { t, services, req } = view;
  if (sessionLoginOf(services, req)) return link(services.urls.destination(), t('cancel'));
  // It names nobody, so in an old tab it cannot sign out whoever has signed in since.
  const content = [hidden({ user: '' }), button(t('cancel'), 'quiet')];
  return form({ ...view, returnTo: signInPath(view) }, '/sign-out', content);
}

function drawCode(view: View, { email, purpose }: Named<'email_code'>): Screen {
  const { t, problem } = view;
  const isNewAddress = purpose === 'new_email';
  return {
    title: t('codeTitle'),
    content: [
      !problem && paramOf(view, 'done') === 'resent' && notice(t('codeResent'), 'done'),
      paragraph(t('codeIntro', { email })),
      form(view, '/email-code', [
        hidden({ _purpose: purpose }),
        codeField(view, 'mail', t('codeLabel')),
        button(t('continue')),
      ]),
      html`<div class="signin-footer">
        <p class="signin-hint">${t('codeMissing')}</p>
        ${form(view, '/email-code/resend', [hidden({ _resend: 'on' }), button(t('codeResend'), 'quiet')])}
        ${link(onwardPath(view, ASKED_AT[purpose]), t('codeStartAgain'))}
        ${isNewAddress ? link(pathOf(view, '/account'), t('cancel')) : link(signInPath(view), t('codeOtherWay'))}
      </div>`,
    ],
  };
}

function afterCode(view: View, result: Result): Elsewhere | Promise<Elsewhere> {
  const { _resend, _purpose } = view.body;
  if (_resend) return { goTo: pathOf(view, '/email-code', { done: 'resent' }) };
  return _purpose === 'new_email' ? backToAccount(view, 'email') : nextStop(view, result);
}

async function drawNewPassword(view: View, step: Named<'new_password'>): Promise<Screen> {
  const { t, services } = view;
  const account = await services.store.accounts.find('id', step.account.id);
  return {
    title: t('newPasswordTitle'),
    content: [
      paragraph(t('newPasswordIntro')),
      form(view, '/new-password', [
        usernameForManagers((account && nameOf(account)) ?? ''),
        newPasswordField(view, t('newPasswordLabel'), true),
        button(t('savePasswordButton')),
      ]),
      footer(cancelStep(view)),
    ],
  };
}

function drawDetails(view: View): Screen {
  const { t } = view;
  return {
    title: t('detailsTitle'),
    content: [
      paragraph(t('detailsIntro')),
      form(view, '/details', [appFields(view), button(t('signUpButton'))]),
      footer(cancelStep(view)),
    ],
  };
}

function drawLink(view: View, step: LinkStep): Screen {
  const { t } = view;
  return {
    title: t('linkTitle'),
    content: [
      paragraph(t('linkIntro', heldLinkOf(view, step))),
      linkButton(signInPath(view), t('linkSignIn'), 'primary'),
      form(view, '/link/skip', button(t('linkSkip'), 'plain')),
      footer(cancelStep(view)),
    ],
  };
}

/** Names the provider's account that waits to be linked. */
export function heldLinkOf({ services }: View, { identity }: LinkStep): Values {
  const user = identity.hint ?? nameIn(identity.profile) ?? '';
  return { provider: services.labelOf(identity.provider), user };
}
