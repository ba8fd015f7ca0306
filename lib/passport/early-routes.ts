// A route that was made before `setUpSignIn` runs its strategies without us. Ours notice that
// themselves, and this file notices it for other packages' strategies.
import type { AnyStrategy, SignInRequest } from '../hosts/index.js';
import { BYPASSED } from '../login/main-passport.js';
import type { SetUp } from '../login/set-up.js';
import { OWN_STRATEGY } from './context.js';
import { runningContexts } from './route-context.js';

const UNWATCHED = Symbol('unwatched');

/** The same strategy, except that it warns if it runs outside a route of this set-up. */
export function watchedForBypass(setUp: SetUp, strategy: AnyStrategy): AnyStrategy {
  if (!setUp.hasRules || OWN_STRATEGY in strategy) return strategy;
  const watched = (authenticate: AnyStrategy['authenticate']) =>
    function (this: AnyStrategy, req: SignInRequest, options?: object): unknown {
      if (!runningContexts.get(req)) setUp.warn(BYPASSED);
      return authenticate.call(this, req, options);
    };
  // A proxy, because some apps fetch a strategy from Passport in order to change it.
  return new Proxy(strategy, {
    get(target, key, receiver): unknown {
      if (key === UNWATCHED) return strategy;
      const member: unknown = Reflect.get(target, key, receiver);
      return key === 'authenticate' ? watched(member as AnyStrategy['authenticate']) : member;
    },
  });
}

/** The strategy as it was registered. */
export function unwatched(strategy: AnyStrategy | undefined): AnyStrategy | undefined {
  return (strategy && (Reflect.get(strategy, UNWATCHED) as AnyStrategy | undefined)) ?? strategy;
}
