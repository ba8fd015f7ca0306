// Every address that accounts send a browser to. They are built from the options, and never from a
// request.
import { withParams } from '../../http/pages.js';
import type { Settings } from '../flows/settings.js';

export type StepName = 'email_code' | 'second_factor' | 'new_password' | 'details' | 'link';

/** The path of a step's ready-made page, under `baseURL`. */
export const stepPath = (step: StepName): string => `/${step.replace('_', '-')}`;

export class Urls {
  readonly origin: string;
  /** The path of `baseURL`, with no slash at its end. */
  readonly basePath: string;
  readonly signIn: string;
  readonly account: string;
  /** The path to which a browser comes back after it has linked a provider. */
  readonly afterChange: string;

  constructor(private readonly settings: Settings) {
    const { origin, pathname } = new URL(settings.baseURL);
    this.origin = origin;
    this.basePath = pathname.replace(/\/$/, '');
    const { pages, loginURL, home } = settings;
    this.signIn = pages && !loginURL ? this.of('/sign-in') : this.absolute(loginURL ?? home);
    this.account = pages ? this.of('/account') : this.absolute(home);
    this.afterChange = pages ? `${this.basePath}/account?done=identity_added` : home;
  }

  /** The address of one of our routes, such as `/sign-in`. */
  of(path: string): string {
    return this.settings.baseURL + path;
  }

  /** The page that asks for this step. */
  ofStep(step: StepName): string {
    return this.settings.pages ? this.of(stepPath(step)) : withParams(this.signIn, { step });
  }

  /** Where a finished sign-in goes. `returnTo` has been checked. */
  destination(returnTo: string = this.settings.home): string {
    return this.settings.frontEnd ? this.absolute(returnTo) : returnTo;
  }

  /** Paths lie on the front end, apart from those under `baseURL`. */
  private absolute(pathOrURL: string): string {
    if (!pathOrURL.startsWith('/')) return pathOrURL;
    const { basePath } = this;
    const isOurs = basePath ? pathOrURL.startsWith(`${basePath}/`) : OWN_PAGES.test(pathOrURL);
    return (isOurs ? this.origin : (this.settings.frontEnd ?? this.origin)) + pathOrURL;
  }
}

/** If `baseURL` has no path, these are the pages of ours that a visitor may want to come back to. */
const OWN_PAGES = /^\/(account|authorize|sign-in|second-factor)([/?#]|$)/;
