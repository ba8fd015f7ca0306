// The account's ways to sign in: its password, its providers and its passkeys.
import type { AccountView } from '../flows/view.js';
import type { Services } from '../gate/services.js';
import {
  backLink,
  backToAccount,
  changePage,
  chosenFrom,
  confirmation,
  type Section,
} from './account-page.js';
import { keysLeftNotice } from './api-keys.js';
import {
  button,
  dateOf,
  form,
  hidden,
  linkButton,
  paragraph,
  rowLink,
  rows,
  section,
  timeSince,
  type Row,
} from './elements.js';
import { nameIn, nameOf, newPasswordField, usernameField, usernameForManagers } from './fields.js';
import { handedOver, handOver } from './handover.js';
import { html } from './html.js';
import { MARKS, providerMark } from './marks.js';
import { paramOf, pathOf, type Elsewhere, type Page, type Screen, type View } from './page.js';
import { forgetPasskey, passkeyForm, signal, withoutPasskeys } from './passkey-form.js';
import { nextStop } from './serve.js';

const REMOVED_PASSKEY = 'removed passkey';

export function waysInPages({ settings }: Services): Page[] {
  const { passwords, providers, passkeys } = settings;
  return [
    passwords &&
      changePage('/account/password', drawPassword, (view) => backToAccount(view, 'password')),
    providers.length > 0 && changePage('/account/identities', drawProviders, nextStop),
    changePage('/account/identities/remove', drawUnlink, (view) =>
      backToAccount(view, 'identity_removed'),
    ),
    passkeys &&
      changePage('/account/passkeys', drawNewPasskey, (view) =>
        backToAccount(view, 'passkey_added'),
      ),
    passkeys && changePage('/account/passkeys/remove', drawPasskeyRemoval, afterPasskeyRemoval),
  ].filter((page) => typeof page === 'object');
}

export const waysInSection: Section = (view, { hasPassword, identities }) => {
  const { t, services } = view;
  const { passwords, providers } = services.settings;
  const linked = identities.map(({ id, provider, label, profile, createdAt }): Row => ({
    mark: providerMark(provider, label),
    title: label,
    details: [nameIn(profile), t('addedOn', { date: dateOf(view, createdAt) })],
    action: rowLink(view, pathOf(view, '/account/identities/remove', { id }), t('unlink'), label),
  }));
  const unlinked = providers
    .filter(({ name }) => !identities.some(({ provider }) => provider === name))
    .map(({ name }): Row => {
      const label = services.labelOf(name);
      const named = { 'aria-label': t('rowAction', { action: t('link'), subject: label }) };
      return {
        mark: providerMark(name, label),
        title: label,
        details: [t('notLinked')],
        action: form(view, '/account/identities', [
          hidden({ provider: name }),
          button(t('link'), 'plain', named),
        ]),
      };
    });
  const password = passwords && {
    mark: MARKS.password,
    title: t('passwordLabel'),
    details: [t(hasPassword ? 'passwordIsSet' : 'notSet')],
    action: rowLink(
      view,
      pathOf(view, '/account/password'),
      t(hasPassword ? 'change' : 'add'),
      t('passwordLabel'),
    ),
  };
  const list = rows(password, ...linked, ...unlinked);
  return list && section(t('waysInHeading'), list);
};

export const passkeysSection: Section = async (view, account) => {
  const { t, services } = view;
  if (!services.settings.passkeys) return undefined;
  const list = account.passkeys.map(({ id, backedUp, device, createdAt, lastUsedAt }): Row => {
    const added = t('addedOn', { date: dateOf(view, createdAt) });
    return {
      mark: MARKS.passkey,
      title: t(backedUp ? 'passkeySynced' : 'passkeyOnDevice'),
      details: [device, added, lastUsedAt && t('lastUsed', { when: timeSince(view, lastUsedAt) })],
      action: rowLink(view, pathOf(view, '/account/passkeys/remove', { id }), t('remove'), added),
    };
  });
  const removed = await handedOver<string>(view, REMOVED_PASSKEY);
  const userId = account.passkeys[0]?.userHandle;
  const name = account.email ?? account.username;
  const displayName = account.profile?.displayName ?? name;
  return section(
    t('passkeysHeading'),
    rows(...list),
    html`<div class="signin-pair">
      <p>${t('passkeysSummary')}</p>
      ${linkButton(pathOf(view, '/account/passkeys'), t('passkeyAdd'))}
    </div>`,
    !account.passkeys.some(({ id }) => id === removed) && forgetPasskey(view, removed),
    userId && name && signal(view, 'signalCurrentUserDetails', { userId, name, displayName }),
  );
};

function drawPassword(view: View, account: AccountView): Screen {
  const { t, services } = view;
  const { hasPassword, username, email } = account;
  const isNameless = username === null && email === null;
  // A password is of no use without a name or an address to go with it.
  if (isNameless && !services.settings.usernames) {
    const address = linkButton(pathOf(view, '/account/email'), t('addEmailTitle'), 'primary');
    return {
      title: t('addPasswordTitle'),
      content: [paragraph(t('passwordNeedsEmail')), address, backLink(view)],
    };
  }
  return {
    title: t(hasPassword ? 'changePasswordTitle' : 'addPasswordTitle'),
    content: [
      paragraph(t('changePasswordIntro')),
      keysLeftNotice(view, account),
      form(view, '/account/password', [
        isNameless ? usernameField(view) : usernameForManagers(nameOf(account)!),
        newPasswordField(view, t('newPasswordLabel'), !isNameless),
        button(t('savePasswordButton')),
      ]),
      backLink(view),
    ],
  };
}

function drawProviders(view: View): Screen {
  const { t, services } = view;
  const forms = services.settings.providers.map(({ name }) => {
    const provider = services.labelOf(name);
    const label = [providerMark(name, provider), t('continueWith', { provider })];
    return form(view, '/account/identities', [hidden({ provider: name }), button(label, 'plain')]);
  });
  return {
    title: t('linkProviderTitle'),
    content: [
      paragraph(t('linkProviderIntro')),
      html`<div class="signin-ways">${forms}</div>`,
      backLink(view),
    ],
  };
}

function drawUnlink(view: View, { identities }: AccountView): Screen {
  const { t } = view;
  const { id, label: provider } = chosenFrom(view, identities);
  return confirmation(view, '/account/identities/remove', {
    title: t('unlinkTitle', { provider }),
    text: t('unlinkQuestion', { provider }),
    action: t('unlink'),
    id,
  });
}

function drawNewPasskey(view: View): Screen {
  const { t } = view;
  return {
    title: t('passkeyAdd'),
    content: [
      paragraph(t('passkeyIntro')),
      passkeyForm(view, '/account/passkeys', t('passkeyCreate'), 'primary'),
      withoutPasskeys(view),
      backLink(view),
    ],
  };
}

function drawPasskeyRemoval(view: View, { passkeys }: AccountView): Screen {
  const { t } = view;
  const { id, createdAt } = chosenFrom(view, passkeys);
  return confirmation(view, '/account/passkeys/remove', {
    title: t('passkeyRemoveTitle'),
    text: t('passkeyRemoveQuestion', { date: dateOf(view, createdAt) }),
    action: t('remove'),
    id,
  });
}

/** The ID does not go in the query, or any link could make a browser forget a passkey. */
async function afterPasskeyRemoval(view: View): Promise<Elsewhere> {
  await handOver(view, REMOVED_PASSKEY, paramOf(view, 'id'));
  return backToAccount(view, 'passkey_removed');
}
