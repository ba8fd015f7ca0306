// Every address that accounts send a browser to. They are built from the options, and never from a
// request.
import { withParams } from '../../http/pages.js';
import type { Settings } from '../flows/settings.js';

export type StepName = 'email_code' | 'second_factor' | 'new_password' | 'details' | 'link';

export class Urls {
  readonly origin: string;
  /** The path of `baseURL`, with no slash at its end. */
  readonly basePath: string;
  readonly signIn: string;
  readonly account: string;
  /** The path to which a browser comes back after it has changed its account. */
  readonly afterChange: string;

  constructor(private readonly settings: Settings) {
    const { origin, pathname } = new URL(settings.baseURL);
    this.origin = origin;
    this.basePath = pathname.replace(/\/$/, '');
    this.signIn = this.absolute(settings.loginURL ?? settings.home);
    this.afterChange = settings.home;
    this.account = this.absolute(settings.home);
  }

  /** The address of one of our routes, such as `/sign-in`. */
  of(path: string): string {
    return this.settings.baseURL + path;
  }

  /** The page that asks for this step. */
  ofStep(step: StepName): string {
    return withParams(this.signIn, { step });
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
const OWN_PAGES = /^\/(account|authorize)([/?#]|$)/;
