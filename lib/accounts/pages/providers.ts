// What a browser sees on its way to a provider, and back.
import { SignInError } from '../../core/errors.js';
import { detailsOf } from '../../core/refusals.js';
import type { Answer } from '../../hosts/index.js';
import { isPageRequest, redirectTo } from '../../http/pages.js';
import type { ProviderOption } from '../flows/settings.js';
import { sessionLoginOf } from '../gate/layer.js';
import type { Route, Visit } from '../http/visit.js';
import { answerWith } from './document.js';
import { linkButton } from './elements.js';
import { html, type Content } from './html.js';
import { providerMark } from './marks.js';
import { onwardPath, pathOf, signInPath, viewFor, type View } from './page.js';
import { nextStop, problemScreen } from './serve.js';

/** They are links, because a form could not redirect to the provider under `form-action 'self'`. */
export function providerButtons(view: View, providers: ProviderOption[]): Content {
  return providers.map(({ name }) => {
    const provider = view.services.labelOf(name);
    const label = html`${providerMark(name, provider)}${view.t('continueWith', { provider })}`;
    const href = onwardPath(view, `/${name}`);
    return linkButton(href, label, 'plain', { rel: 'nofollow', 'data-signin-provider': true });
  });
}

/** Sends a browser back to where it can try another way, if a provider refuses or is down. */
export function withWayBack(route: Route): Route {
  if (!route.provider && route.path !== '/account/identities') return route;
  return {
    ...route,
    page: route.page ?? { after, refused: wayBack },
    async handle(visit) {
      try {
        return await route.handle(visit);
      } catch (thrown) {
        // `onEvent` has been told already.
        const isDown = thrown instanceof SignInError && thrown.code.startsWith('provider_');
        if (!isDown || !isPageRequest(visit.req)) throw thrown;
        return { answer: await wayBack(visit, thrown, !route.provider) };
      }
    },
  };
}

const after: NonNullable<Route['page']>['after'] = async (visit, result) => {
  const view = { ...viewFor(visit), problem: undefined };
  const { goTo } = await nextStop(view, result);
  // A link began this, and not a form, so any redirect is followed.
  if (visit.req.method !== 'POST') return redirectTo(goTo, 302);
  return answerWith(view, { goTo });
};

function wayBack(visit: Visit, error: SignInError, isLinking = false): Promise<Answer> {
  const { services, req } = visit;
  const { wording, retryAfter } = detailsOf(error);
  const view = viewFor(visit, error.code.startsWith('provider_') ? undefined : error);
  const wasLinking =
    isLinking ||
    (error.code as string) === 'linked_elsewhere' ||
    view.returnTo === services.urls.afterChange;
  const pageWith = (query: object): string =>
    wasLinking && sessionLoginOf(services, req)
      ? pathOf(view, '/account', query)
      : signInPath(view, { ...query, ...(wasLinking && { returnTo: pathOf(view, '/account') }) });
  // A query only chooses among fixed texts, so the app's own reason has to be shown here.
  if (wording) return answerWith(view, problemScreen(view, pageWith({})), error.status);
  return answerWith(view, { goTo: pageWith({ failure: error.code, retryAfter }) });
}
