// The account's own page, and the pages for its address, its details and its end.
import { sessionLoginOf } from '../gate/layer.js';
import type { Services } from '../gate/services.js';
import { anyOwner } from '../http/owner.js';
import type { TextKey } from '../texts/english.js';
import {
  backLink,
  backToAccount,
  changePage,
  confirmation,
  DONE,
  signedInAccount,
  type Section,
} from './account-page.js';
import type { AccountView } from '../flows/view.js';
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
  section,
} from './elements.js';
import { appFields, emailField, nameOf } from './fields.js';
import { html } from './html.js';
import { MARKS } from './marks.js';
import {
  paramOf,
  pathOf,
  signInPath,
  type Elsewhere,
  type Page,
  type Screen,
  type View,
} from './page.js';

export function accountPages({ settings }: Services, sections: Section[]): Page[] {
  const toCode = (view: View): { goTo: string } => ({ goTo: pathOf(view, '/email-code') });
  return [
    { path: '/account', draw: (view: View) => drawAccount(view, sections) },
    settings.sendMail && changePage('/account/email', drawEmail, toCode),
    {
      path: '/account/details',
      draw: drawDetails,
      after: (view: View) => backToAccount(view, 'details'),
    },
    changePage('/account/remove', drawRemoval, (view) => ({
      goTo: signInPath(view, { done: 'removed', returnTo: undefined }),
    })),
  ].filter((page) => typeof page === 'object');
}

async function drawAccount(given: View, sections: Section[]): Promise<Screen> {
  // Its forms come back here.
  const view = { ...given, returnTo: undefined };
  const { t, services, req, problem } = view;
  const account = await signedInAccount(view);
  const done = new Map<unknown, TextKey>(Object.entries(DONE)).get(paramOf(view, 'done'));
  const user = nameOf(account);
  return {
    title: t('accountTitle'),
    isWide: true,
    content: [
      done && !problem && notice(t(done), 'done'),
      sessionLoginOf(services, req)?.record.actor && notice(t('failureImpersonating')),
      html`<div class="signin-pair">
        <p>${user ? t('signedInAs', { user }) : t('signedIn')}</p>
        ${form(view, '/sign-out', button(t('signOut'), 'plain'))}
      </div>`,
      await Promise.all(sections.map(async (draw) => draw(view, account))),
      footer(link(services.urls.destination(), t('backToApp'))),
    ],
  };
}

export const profileSection: Section = (view, { username, email, fields }) => {
  const { t } = view;
  const { sendMail, fields: asked } = view.services.settings;
  const answers = asked.map((field) => {
    const value = fields[field.name];
    const shown = typeof value === 'boolean' ? t(value ? 'yes' : 'no') : value || t('notSet');
    return t('detailLine', { label: view.caller.texts.label(field), value: shown });
  });
  const emailLink = rowLink(
    view,
    pathOf(view, '/account/email'),
    t(email ? 'change' : 'add'),
    t('emailLabel'),
  );
  const list = rows(
    username !== null && { mark: MARKS.person, title: t('usernameLabel'), details: [username] },
    Boolean(email ?? sendMail) && {
      mark: MARKS.email,
      title: t('emailLabel'),
      details: [email ?? t('notSet')],
      action: sendMail && emailLink,
    },
    asked.length > 0 && {
      mark: MARKS.list,
      title: t('accountDetailsTitle'),
      details: answers,
      action: rowLink(
        view,
        pathOf(view, '/account/details'),
        t('change'),
        t('accountDetailsTitle'),
      ),
    },
  );
  return list && section(t('profileHeading'), list);
};

export const removalSection: Section = (view) =>
  section(
    view.t('removeHeading'),
    html`<div class="signin-pair">
      <p>${view.t('removeSummary')}</p>
      ${linkButton(pathOf(view, '/account/remove'), view.t('removeLink'), 'plain')}
    </div>`,
  );

function drawEmail(view: View, { email }: AccountView): Screen {
  const { t } = view;
  return {
    title: t(email ? 'changeEmailTitle' : 'addEmailTitle'),
    content: [
      paragraph(email ? t('changeEmailIntro', { email }) : t('addEmailIntro')),
      form(view, '/account/email', [
        emailField(view, undefined, { autocomplete: 'email' }),
        button(t('sendCodeButton')),
      ]),
      backLink(view),
    ],
  };
}

async function drawDetails(view: View): Promise<Screen | Elsewhere> {
  const { t, services } = view;
  anyOwner(view);
  if (services.settings.fields.length === 0) return backToAccount(view);
  const { fields } = await signedInAccount(view);
  return {
    title: t('accountDetailsTitle'),
    content: [
      form(view, '/account/details', [appFields(view, fields), button(t('save'))]),
      backLink(view),
    ],
  };
}

function drawRemoval(view: View, account: AccountView): Screen {
  const { t } = view;
  const user = nameOf(account);
  return confirmation(view, '/account/remove', {
    title: t('removeTitle'),
    text: user ? t('removeQuestionFor', { user }) : t('removeQuestion'),
    action: t('removeButton'),
  });
}
