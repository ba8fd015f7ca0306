// The authenticator app and its recovery codes.
import { typedCode } from '../../core/typed.js';
import { fieldsOf } from '../../core/values.js';
import { recoveryHashOf } from '../../factors/totp/recovery-codes.js';
import type { AccountView } from '../flows/view.js';
import type { Services } from '../gate/services.js';
import type { Result } from '../http/visit.js';
import { newTotpKey } from '../routes/totp.js';
import {
  backLink,
  backToAccount,
  changePage,
  confirmation,
  signedInAccount,
  type Section,
} from './account-page.js';
import {
  button,
  footer,
  form,
  link,
  linkButton,
  notice,
  paragraph,
  rowLink,
  rows,
  secret,
  section,
} from './elements.js';
import { codeField } from './fields.js';
import { handedOver, handOver } from './handover.js';
import { html, Html } from './html.js';
import { MARKS } from './marks.js';
import {
  onwardPath,
  paramOf,
  pathOf,
  type Elsewhere,
  type Page,
  type Screen,
  type View,
} from './page.js';

const CODES = 'recovery codes';

export function totpPages({ totp }: Services): Page[] {
  if (!totp) return [];
  const renewal = changePage('/account/recovery-codes', drawRenewal, toCodes);
  return [
    changePage('/account/totp', drawSetUp, toCodes),
    { path: '/account/totp/key', draw: toSetUp, after: toSetUp },
    changePage('/account/totp/remove', drawTurningOff, (view) => backToAccount(view, 'totp_off')),
    { ...renewal, draw: (view) => (paramOf(view, 'show') ? drawCodes(view) : renewal.draw(view)) },
  ];
}

export const totpSection: Section = (view, { totp, recoveryCodesLeft }) => {
  const { t, services } = view;
  if (!services.totp) return undefined;
  const path = pathOf(view, totp ? '/account/totp/remove' : '/account/totp');
  return section(
    t('totpHeading'),
    rows(
      {
        mark: MARKS.phone,
        title: t('totpLabel'),
        details: [t(totp ? 'totpIsOn' : 'totpIsOff')],
        action: rowLink(view, path, t(totp ? 'turnOff' : 'setUp'), t('totpLabel')),
      },
      totp && {
        mark: MARKS.list,
        title: t('recoveryCodesLabel'),
        details: [t('recoveryCodesLeft', { count: String(recoveryCodesLeft) })],
        action: rowLink(
          view,
          pathOf(view, '/account/recovery-codes'),
          t('renew'),
          t('recoveryCodesLabel'),
        ),
      },
    ),
  );
};

function toSetUp(view: View): Elsewhere {
  return { goTo: onwardPath(view, '/account/totp') };
}

/** The key waits in the session until its code is entered, so a reload shows the same one. */
async function drawSetUp(view: View, { totp }: AccountView): Promise<Screen | Elsewhere> {
  const { t } = view;
  if (totp) return backToAccount(view);
  const { key, uri, qr } = await newTotpKey(view);
  return {
    title: t('totpSetUpTitle'),
    content: [
      paramOf(view, 'needed') && notice(t('totpNeeded')),
      paragraph(t('totpScan')),
      html`<div class="signin-qr" role="img" aria-label="${t('totpQR')}">${new Html(qr)}</div>`,
      paragraph(t('totpType')),
      secret(view, key.replace(/.{4}(?!$)/g, '$& '), linkButton(uri, t('totpOpen'))),
      form(view, '/account/totp', [
        codeField(view, 'app', t('totpCodeLabel'), false),
        button(t('turnOn')),
      ]),
      backLink(view),
    ],
  };
}

function drawTurningOff(view: View, { totp }: AccountView): Screen | Elsewhere {
  const { t } = view;
  if (!totp) return backToAccount(view);
  return confirmation(view, '/account/totp/remove', {
    title: t('totpOffTitle'),
    text: t('totpOffQuestion'),
    action: t('turnOff'),
  });
}

function drawRenewal(view: View, { totp }: AccountView): Screen | Elsewhere {
  const { t } = view;
  if (!totp) return backToAccount(view);
  return confirmation(view, '/account/recovery-codes', {
    title: t('recoveryRenewTitle'),
    text: t('recoveryRenewQuestion'),
    action: t('recoveryRenewButton'),
  });
}

async function toCodes(view: View, { json }: Result): Promise<Elsewhere> {
  await handOver(view, CODES, fieldsOf(json).recoveryCodes);
  return { goTo: onwardPath(view, '/account/recovery-codes', { show: 'new' }) };
}

async function drawCodes(view: View): Promise<Screen> {
  const { t } = view;
  const codes = await codesToShow(view, await signedInAccount(view));
  const done = backToAccount(view).goTo;
  if (codes.length === 0) {
    const renew = link(pathOf(view, '/account/recovery-codes'), t('recoveryRenewButton'));
    return {
      title: t('recoveryCodesLabel'),
      content: [
        paragraph(t('recoveryCodesGone')),
        linkButton(done, t('continue'), 'primary'),
        footer(renew),
      ],
    };
  }
  const file = `${t('recoveryFileHeading')}\n\n${codes.join('\n')}\n`;
  const href = `data:text/plain;charset=utf-8,${encodeURIComponent(Buffer.from(file).toString())}`;
  const download = linkButton(href, t('download'), 'plain', { download: t('recoveryFileName') });
  return {
    title: t('recoveryCodesTitle'),
    content: [
      notice(t('totpIsOnNow'), 'done'),
      paragraph(t('recoveryCodesIntro')),
      secret(view, codes.join('\n'), download),
      linkButton(done, t('recoveryCodesSaved'), 'primary'),
    ],
  };
}

/** Another browser may have made newer codes since, and nobody should save dead ones. */
async function codesToShow(view: View, { id }: AccountView): Promise<string[]> {
  const { store, totpFormat } = view.services;
  const sealed = (await store.accounts.find('id', id))?.totp;
  const hashes = (sealed && totpFormat.open(id, sealed)?.recovery) || [];
  const codes = (await handedOver<string[]>(view, CODES)) ?? [];
  return codes.filter((code) => hashes.includes(recoveryHashOf(typedCode(code)!)));
}
