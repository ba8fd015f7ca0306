import { checkOptions, optional, text } from '../lib/core/options.js';
import { pathOrURL } from '../lib/http/pages.js';
import { Guard } from './base/guard.js';

/** The options of `SignedInStrategy`. */
export interface SignedInOptions {
  /**
   * Where a browser is sent to sign in. Under `setUpSignIn` the default is its `loginURL`, so set
   * this for a second guard with its own sign-in page. Without `setUpSignIn`, only a browser's GET
   * is redirected, and by default it gets 401 too.
   */
  loginURL?: string | undefined;
  /** The name to give to `passport.authenticate`. Default: `signed-in`. */
  name?: string | undefined;
}

/**
 * The guard: `passport.authenticate('signed-in')` lets only signed-in users through. It never
 * changes the session or its ID. `setUpSignIn` registers it for you.
 *
 * Warning: without `setUpSignIn`, a route's custom callback is not called for a user who is signed
 * in, so a check in that callback never runs. Call `setUpSignIn`, or give the route `session:
 * false`.
 */
export class SignedInStrategy extends Guard {
  constructor(options: SignedInOptions = {}) {
    const { name, loginURL } = checkOptions<SignedInOptions>('SignedInStrategy', options, {
      loginURL: optional(pathOrURL),
      name: optional(text),
    });
    super(name ?? 'signed-in', loginURL);
  }
}
