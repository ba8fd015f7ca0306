// The page on which a user lets an app in. It is served under `pages: false` too, so it has routes
// of its own.
import { isPageRequest, redirectStatusFor, redirectTo } from '../../http/pages.js';
import type { Services } from '../gate/services.js';
import { get, post, type Result, type Route, type Visit } from '../http/visit.js';
import { askForConsent, takeDecision, type Question } from '../routes/authorize.js';
import { answerWith } from './document.js';
import { button, footer, form, link, notice, paragraph } from './elements.js';
import { nameOf } from './fields.js';
import { html } from './html.js';
import { pathOf, viewFor, type Screen, type View } from './page.js';
import { problemScreen } from './serve.js';

export function consentRoutes({ settings, urls }: Services): Route[] {
  if (!settings.apps) return [];
  const page: Route['page'] = {
    // A form may not be redirected to another origin or scheme, so this gives a page that goes on.
    after: (visit, { redirect }) => answerWith(plainView(visit), { goTo: redirect! }),
    refused(visit, refusal) {
      const view = viewFor(visit, refusal);
      return answerWith(view, problemScreen(view, urls.destination()), refusal.status);
    },
  };
  return [get('/authorize', show), post('/authorize', decide)].map((it) => ({ ...it, page }));
}

async function show(visit: Visit): Promise<Result> {
  const question = await askForConsent(visit);
  if ('goTo' in question) return redirected(visit, question.goTo);
  const view = plainView(visit);
  return { answer: await answerWith(view, draw(view, question)) };
}

async function decide(visit: Visit): Promise<Result> {
  const { goTo } = await takeDecision(visit);
  return isPageRequest(visit.req) ? { redirect: goTo } : redirected(visit, goTo);
}

function draw(view: View, { app, scopes, account, path }: Question): Screen {
  const { t, services } = view;
  const { settings } = services;
  const values = { app: app.name };
  const user = nameOf(account);
  const choice = (value: string): Record<string, string> => ({ name: 'decision', value });
  const buttons = [
    button(t('consentAllow'), 'primary', choice('allow')),
    button(t('cancel'), 'plain', choice('deny')),
  ];
  const list = html`<ul>
    ${scopes.map((name) => html`<li>${settings.scopes![name]}</li>`)}
  </ul>`;
  const signOut = pathOf(view, '/sign-out', { returnTo: path });
  return {
    title: t('consentTitle', values),
    content: [
      paragraph(user ? t('signedInAs', { user }) : t('signedIn')),
      scopes.length > 0
        ? [paragraph(t('consentScopes', values)), list]
        : paragraph(t('consentEverything', values)),
      notice(t('consentAdvice', values)),
      form(view, '/authorize', buttons, { action: path }),
      settings.pages && footer(link(signOut, t('consentOtherUser'))),
    ],
  };
}

/** The query is the app's, so nothing in it is a failure or a return path of ours. */
function plainView(visit: Visit): View {
  return { ...viewFor(visit), problem: undefined, returnTo: undefined };
}

function redirected({ req }: Visit, url: string): Result {
  return { answer: redirectTo(url, redirectStatusFor(req)) };
}
