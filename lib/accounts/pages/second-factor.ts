// Asks for the second factor: to finish a sign-in, or because a route wants one that this login lacks.
import { getPendingSecondFactor } from '../../login/second-factor.js';
import { sessionLoginOf } from '../gate/layer.js';
import { anyOwner } from '../http/owner.js';
import type { Account } from '../store/index.js';
import { button, checkbox, footer, form, hidden, link, linkButton, paragraph } from './elements.js';
import { codeField } from './fields.js';
import { html } from './html.js';
import {
  destinationOf,
  onwardPath,
  paramOf,
  signInPath,
  type Elsewhere,
  type Page,
  type Screen,
  type View,
} from './page.js';
import { forgetRefusedPasskey, passkeyForm } from './passkey-form.js';
import { cancelStep, withoutStep } from './steps.js';

export function secondFactorPages(): Page[] {
  return [{ path: '/second-factor', draw: drawSecondFactor }];
}

export async function drawSecondFactor(view: View): Promise<Screen | Elsewhere> {
  const drawn = await drawFor(view);
  // The gate and the guard name these when they send a browser here, and the title says as much.
  const isExpected = /^(second_factor|reauthentication)_required$/.test(view.problem?.code ?? '');
  return isExpected ? { ...drawn, problem: null } : drawn;
}

async function drawFor(view: View): Promise<Screen | Elsewhere> {
  const { services, req } = view;
  const { accounts } = services.store;
  const { pending } = (await getPendingSecondFactor(services.setUp, req)) ?? {};
  const login = sessionLoginOf(services, req);
  const id = pending?.userId ?? login?.id;
  const account = id !== undefined && (await accounts.get(id));
  if (!account) return withoutStep(view);
  if (pending) return askForCode({ ...view, returnTo: pending.returnTo ?? view.returnTo }, account);

  anyOwner(view); // An impersonator has no second factor to give.
  if (login?.record.secondFactor) return { goTo: destinationOf(view) };
  if (!account.totp) return offerFactors(view, account);
  // A code counts only on top of a recent first factor.
  return isRecent(view) ? askForCode(view, account) : { goTo: signInPath(view) };
}

function isRecent({ services, req }: View): boolean {
  try {
    return Boolean(services.setUp.recentUserOf(req));
  } catch {
    return false;
  }
}

function askForCode(view: View, account: Account): Screen {
  const { t, services } = view;
  const { passkeys, trustFor } = services.settings;
  const isRecovery = paramOf(view, 'use') === 'recovery';
  const code = isRecovery
    ? codeField(view, 'recovery', t('recoveryCodeLabel'))
    : codeField(view, 'app', t('codeLabel'));
  const other = isRecovery
    ? link(onwardPath(view, '/second-factor'), t('useAuthenticator'))
    : link(onwardPath(view, '/second-factor', { use: 'recovery' }), t('useRecoveryCode'));
  return {
    title: t('secondFactorTitle'),
    content: [
      paragraph(t(isRecovery ? 'recoveryCodeIntro' : 'secondFactorIntro')),
      form(view, '/second-factor', [
        hidden({ use: isRecovery ? 'recovery' : undefined }),
        code,
        Boolean(trustFor) && checkbox(view, { name: 'trust', label: t('trustLabel') }),
        button(t('continue')),
      ]),
      passkeys &&
        account.passkeys.length > 0 &&
        passkeyForm(view, '/passkey', t('usePasskey'), 'plain', { _step: 'second_factor' }),
      isRecovery && html`<p class="signin-hint">${t('secondFactorLost')}</p>`,
      footer(other, cancelStep(view)),
      forgetRefusedPasskey(view),
    ],
  };
}

/** For a user who has no authenticator app. A sign-in with a passkey counts as two factors too. */
function offerFactors(view: View, account: Account): Screen | Elsewhere {
  const { t, services } = view;
  const { totp, passkeys } = services.settings;
  const hasPasskey = passkeys && account.passkeys.some(({ userVerified }) => userVerified);
  if (totp && !hasPasskey) return { goTo: onwardPath(view, '/account/totp', { needed: 'on' }) };
  return {
    title: t('secondFactorTitle'),
    content: [
      paragraph(t(passkeys ? 'stepUpIntro' : 'stepUpImpossible')),
      hasPasskey && passkeyForm(view, '/passkey', t('usePasskey'), 'primary'),
      totp && linkButton(onwardPath(view, '/account/totp'), t('totpSetUpTitle')),
      passkeys && !totp && linkButton(onwardPath(view, '/account/passkeys'), t('passkeyAdd')),
      footer(cancelStep(view)),
    ],
  };
}
