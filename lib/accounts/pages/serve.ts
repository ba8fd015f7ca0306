// Joins pages to routes. A route does the work, and its page answers a browser with the outcome.
import { isFailure, type SignInError } from '../../core/errors.js';
import { detailsOf } from '../../core/refusals.js';
import { compact } from '../../core/values.js';
import { addressOf, type Answer } from '../../hosts/index.js';
import { isPageRequest } from '../../http/pages.js';
import { localPath } from '../../session/return-path.js';
import { sessionLoginOf } from '../gate/layer.js';
import { currentStep } from '../gate/steps.js';
import { stepPath } from '../gate/urls.js';
import { get, type Result, type Route, type Visit } from '../http/visit.js';
import { answerWith } from './document.js';
import { footer, link, linkButton } from './elements.js';
import {
  destinationOf,
  onwardPath,
  paramOf,
  pathOf,
  signInPath,
  viewFor,
  type Elsewhere,
  type Page,
  type Screen,
  type View,
} from './page.js';

/** The routes, each answering a browser through its page, and a GET route for each page. */
export function joinPages(routes: Route[], pages: Page[]): Route[] {
  const joined = routes.map((route): Route => {
    const page = pages.find(({ path, posts = [] }) => [path, ...posts].includes(route.path));
    if (!page) return route;
    if (route.method === 'POST' || route.provider) return { ...route, page: answersOf(page) };
    // A script gets JSON at the same address.
    const handle: Route['handle'] = (visit) =>
      isPageRequest(visit.req) ? show(page, visit) : route.handle(visit);
    return { ...route, handle };
  });
  const hasRoute = (page: Page): boolean =>
    routes.some(({ method, path }) => method === 'GET' && path === page.path);
  const own = pages.filter((page) => !hasRoute(page));
  return [...joined, ...own.map((page) => get(page.path, (visit) => show(page, visit)))];
}

async function show(page: Page, visit: Visit): Promise<Result> {
  const view = viewFor(visit);
  try {
    return { answer: await answerWith(view, await page.draw(view)) };
  } catch (thrown) {
    if (!isFailure(thrown)) throw thrown;
    return { answer: await turnAway(page, visit, thrown) };
  }
}

function answersOf(page: Page): NonNullable<Route['page']> {
  return {
    async after(visit, result) {
      const view = { ...viewFor(visit), problem: undefined };
      return answerWith(view, await (page.after?.(view, result) ?? nextStop(view, result)));
    },
    refused: (visit, refusal) => drawAgain(page, visit, refusal),
  };
}

/** The step that the browser has to do next, or else where it wanted to go. */
export async function nextStop(view: View, result: Result = {}): Promise<Elsewhere> {
  const { services, req } = view;
  if (result.redirect) return { goTo: result.redirect };
  if (result.returnTo) return { goTo: services.urls.destination(result.returnTo) };
  const step = await currentStep(services, req);
  return { goTo: step ? pathOf(view, stepPath(step.name)) : destinationOf(view) };
}

async function drawAgain(page: Page, visit: Visit, refusal: SignInError): Promise<Answer> {
  const view = viewFor(visit, refusal);
  // A form drawn again would name whoever is signed in now, and so invite the same mistake.
  if (['not_signed_in', 'wrong_user', 'cross_site'].includes(refusal.code)) {
    return turnAway(page, visit, refusal);
  }
  try {
    const drawn = await page.draw(view);
    const screen = 'goTo' in drawn ? problemScreen(view, drawn.goTo) : drawn;
    return await answerWith(view, screen, refusal.status);
  } catch (thrown) {
    if (!isFailure(thrown)) throw thrown;
    return turnAway(page, visit, thrown);
  }
}

/** Answers a visitor who cannot have the page. */
async function turnAway(page: Page, visit: Visit, refusal: SignInError): Promise<Answer> {
  const view = viewFor(visit, refusal);
  const { code, status } = refusal;
  const isPost = visit.req.method === 'POST';
  const here = isPost
    ? onwardPath(view, page.path, compact({ id: paramOf(view, 'id') }))
    : (localPath(addressOf(visit.req)) ?? pathOf(view, page.path));
  if (code !== 'not_signed_in' && code !== 'reauthentication_required') {
    const account = page.path.startsWith('/account') && pathOf(view, '/account');
    // The return path may be the very page that sent the visitor here.
    const onward = account || (isPost ? here : view.services.urls.destination());
    return answerWith(view, problemScreen(view, onward), status);
  }
  if (detailsOf(refusal).lacksSecondFactor) {
    return answerWith(view, { goTo: pathOf(view, '/second-factor', { returnTo: here }) });
  }
  const failure = isPost || code !== 'not_signed_in' ? code : undefined;
  // A change whose answer was lost may have been saved, and the account's page shows whether it was.
  const isLost = isPost && code === 'not_signed_in' && page.path.startsWith('/account');
  const returnTo = isLost ? pathOf(view, '/account') : here;
  return answerWith(view, { goTo: signInPath(view, { failure, returnTo }) });
}

/** Shows only the view's problem, and a way on. */
export function problemScreen(view: View, onward: string): Screen {
  const { t, services, req, problem } = view;
  const maySignOut =
    services.settings.pages && problem?.code === 'wrong_user' && sessionLoginOf(services, req);
  return {
    title: t('problemTitle'),
    content: [
      linkButton(onward, t('continue'), 'primary'),
      maySignOut && footer(link(pathOf(view, '/sign-out'), t('signOut'))),
    ],
  };
}
