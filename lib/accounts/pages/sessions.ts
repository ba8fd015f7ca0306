// The browsers and apps that are signed in to the account.
import { sessionLoginOf } from '../gate/layer.js';
import { backLink, signedInAccount, type Section } from './account-page.js';
import {
  button,
  dateOf,
  form,
  hidden,
  notice,
  paragraph,
  rowLink,
  rows,
  section,
  timeSince,
  type Row,
} from './elements.js';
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

export function sessionPages(): Page[] {
  return [{ path: '/account/sessions', posts: ['/account/sessions/remove'], draw, after }];
}

export const sessionsSection: Section = (view, { sessions }) => {
  const { t } = view;
  return section(
    t('sessionsHeading'),
    rows({
      mark: MARKS.device,
      title: t('sessionsLabel'),
      details: [t('sessionsCount', { count: String(sessions.length) })],
      action: rowLink(view, pathOf(view, '/account/sessions'), t('manage'), t('sessionsLabel')),
    }),
  );
};

async function draw(view: View): Promise<Screen> {
  const { t, problem } = view;
  const { sessions } = await signedInAccount(view);
  const list = sessions
    .toSorted(
      (one, other) =>
        +other.current - +one.current || other.lastSeenAt.localeCompare(one.lastSeenAt),
    )
    .map(({ id, device, startedAt, lastSeenAt, current }): Row => {
      const title = device ?? t('unknownDevice');
      const named = { 'aria-label': t('rowAction', { action: t('signOut'), subject: title }) };
      return {
        mark: MARKS.device,
        title,
        details: [
          current ? t('thisDevice') : t('lastUsed', { when: timeSince(view, lastSeenAt) }),
          t('signedInSince', { date: dateOf(view, startedAt) }),
        ],
        action: form(view, '/account/sessions/remove', [
          hidden({ id }),
          button(t('signOut'), 'plain', named),
        ]),
      };
    });
  return {
    title: t('sessionsTitle'),
    isWide: true,
    content: [
      !problem && paramOf(view, 'done') === 'ended' && notice(t('doneSessionEnded'), 'done'),
      paragraph(t('sessionsIntro')),
      rows(...list),
      form(view, '/sign-out', [
        hidden({ everywhere: 'on' }),
        button(t('signOutEverywhere'), 'plain'),
      ]),
      backLink(view, t('backToAccount')),
    ],
  };
}

function after(view: View): Elsewhere {
  const isSignedIn = sessionLoginOf(view.services, view.req);
  return {
    goTo: isSignedIn ? pathOf(view, '/account/sessions', { done: 'ended' }) : signInPath(view),
  };
}
