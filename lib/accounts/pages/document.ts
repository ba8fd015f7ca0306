// Turns what a page has drawn into an answer.
import { misconfigured } from '../../core/errors.js';
import { escapeHTML } from '../../core/html.js';
import type { Answer } from '../../hosts/index.js';
import { redirectStatusFor, redirectTo } from '../../http/pages.js';
import { appRequest } from '../http/newcomers.js';
import { assetPathOf, SCRIPT, STYLESHEET } from './assets/index.js';
import { linkButton, paragraph, PROBLEM_ID } from './elements.js';
import { html, type Html } from './html.js';
import { destinationOf, pathOf, type Elsewhere, type Screen, type View } from './page.js';

const HEADERS = {
  'Content-Type': 'text/html; charset=utf-8',
  'Cache-Control': 'no-store',
  'X-Content-Type-Options': 'nosniff',
  'X-Frame-Options': 'DENY',
  // Under helmet's `no-referrer`, a form on plain HTTP sends `Origin: null`, and would be refused.
  'Referrer-Policy': 'same-origin',
};

const RIGHT_TO_LEFT = ['Arab', 'Hebr', 'Thaa', 'Syrc', 'Nkoo', 'Adlm'];

export async function answerWith(
  view: View,
  outcome: Screen | Elsewhere,
  status = 200,
): Promise<Answer> {
  if ('goTo' in outcome) return answerWithRedirect(view, outcome.goTo);
  const body = await documentOf(view, outcome);
  // A second policy can only add to the app's own.
  const policies = [view.res.getHeader('Content-Security-Policy') ?? []].flat().map(String);
  const policy = { 'Content-Security-Policy': [...policies, "frame-ancestors 'none'"] };
  return { status, headers: { ...HEADERS, ...policy }, body };
}

/**
 * Under `form-action 'self'`, a browser follows no redirect from a form to another origin, even
 * after other redirects. So the way there is a page that goes on by itself.
 */
async function answerWithRedirect(view: View, url: string): Promise<Answer> {
  if (!leavesOrigin(view, url)) return redirectTo(url, redirectStatusFor(view.req));
  const { t } = view;
  const content = [
    html`<meta http-equiv="refresh" content="0; url=${url}" />`,
    paragraph(t('onwardIntro')),
    linkButton(url, t('continue'), 'primary'),
  ];
  return answerWith(view, { title: t('onwardTitle'), content });
}

function leavesOrigin(view: View, url: string): boolean {
  const { urls, settings } = view.services;
  const { origin, pathname } = new URL(url, urls.origin);
  const startsProvider = settings.providers.some(
    ({ name }) => pathname === pathOf(view, `/${name}`),
  );
  return origin !== urls.origin || startsProvider;
}

async function documentOf(view: View, screen: Screen): Promise<string> {
  const { services, req, caller, t } = view;
  const { layout, stylesheet = assetPathOf(view, STYLESHEET) } = services.settings.pages || {};
  const assets = html`<link rel="stylesheet" href="${stylesheet}" />
    <script type="module" src="${assetPathOf(view, SCRIPT)}"></script>`;
  const card = cardOf(view, screen);
  if (layout) {
    const content = html`${assets}${card}`.text;
    const page = await layout({ title: escapeHTML(screen.title), content, req: appRequest(req) });
    if (typeof page === 'string') return page;
    throw misconfigured('createAccounts: "layout" must return the HTML of the page, as a string.');
  }
  return html`<!doctype html>
    <html lang="${caller.texts.language}" class="signin-document">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta name="color-scheme" content="light dark" />
        <title>${t('pageTitle', { title: screen.title })}</title>
        ${assets}
      </head>
      <body>
        <header><a href="${services.urls.destination()}">${services.settings.name}</a></header>
        <main>${card}</main>
      </body>
    </html>`.text;
}

function cardOf(view: View, { title, content, isWide, problem = view.problem }: Screen): Html {
  const { language } = view.caller.texts;
  const { script = '' } = new Intl.Locale(language).maximize();
  const drawn = html`${content}`;
  // A problem that no field has shown goes at the top.
  const alert =
    problem &&
    !drawn.text.includes(`id="${PROBLEM_ID}"`) &&
    html`<p class="signin-notice signin-problem" id="${PROBLEM_ID}" role="alert">
      ${problem.message}
    </p>`;
  return html`<div
    class="signin-card${isWide && ' signin-wide'}"
    lang="${language}"
    dir="${RIGHT_TO_LEFT.includes(script) ? 'rtl' : 'ltr'}"
    data-signin-destination="${destinationOf(view)}"
  >
    <h1>${title}</h1>
    ${alert}${drawn}
  </div>`;
}
