// The ready-made pages. A feature adds its pages to `pagesFor`, and its part of the account's page
// to `SECTIONS`.
import type { Services } from '../gate/services.js';
import type { Route } from '../http/visit.js';
import type { Section } from './account-page.js';
import { accountPages, profileSection, removalSection } from './account.js';
import { apiKeyPages, apiKeysSection } from './api-keys.js';
import { assetRoutes } from './assets/index.js';
import type { Page } from './page.js';
import { withWayBack } from './providers.js';
import { secondFactorPages } from './second-factor.js';
import { joinPages } from './serve.js';
import { sessionPages, sessionsSection } from './sessions.js';
import { signInPages } from './sign-in.js';
import { stepPages } from './steps.js';
import { totpPages, totpSection } from './totp.js';
import { passkeysSection, waysInPages, waysInSection } from './ways-in.js';
import { wellKnownRoutes } from './well-known.js';

/** From the top of the page down. */
const SECTIONS: Section[] = [
  profileSection,
  waysInSection,
  passkeysSection,
  totpSection,
  sessionsSection,
  apiKeysSection,
  removalSection,
];

function pagesFor(services: Services): Page[] {
  return [
    ...signInPages(services),
    ...stepPages(services),
    ...secondFactorPages(),
    ...accountPages(services, SECTIONS),
    ...waysInPages(services),
    ...totpPages(services),
    ...sessionPages(),
    ...apiKeyPages(services),
  ];
}

/** The routes with their pages. The assets are served under `pages: false` too. */
export function withPages(services: Services, routes: Route[]): Route[] {
  const all = [...routes, ...assetRoutes()];
  if (!services.settings.pages) return all;
  return [...joinPages(all, pagesFor(services)).map(withWayBack), ...wellKnownRoutes(services)];
}
