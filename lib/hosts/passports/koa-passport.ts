// Where `setUpSignIn` hooks into koa-passport, which is Passport with middleware of another form.
import { fieldsOf } from '../../core/values.js';
import { contextOf, type Context } from '../frameworks/koa.js';
import type { SignInRequest } from '../frameworks/request.js';
import { missingField, requireFields } from '../private-fields.js';
import { keepEndingWithBrowser } from '../sessions/koa-session.js';
import { wantsSession, type Hooks, type PassportAdapter, type PromisedLogIn } from './hooks.js';
import { isSetUp, passportAdapter, type Passport } from './passport.js';

const OWNER = 'koa-passport';

/** The package's default export is a plain Passport, which has the class as a field. */
export function isKoaPassport(passport: Passport): boolean {
  const hasName = 'KoaPassport' in passport || passport.constructor.name === 'KoaPassport';
  return hasName || passport._framework.authorize !== undefined;
}

export function koaPassport(passport: Passport): PassportAdapter | undefined {
  if (!isKoaPassport(passport)) return undefined;
  requireFields(OWNER, passport, ['_framework.authorize']);
  const gatedContexts = new WeakSet<Context>();
  return passportAdapter(passport, {
    // Its middleware keeps a callback's request in shared state, so each request gets its own.
    middleware: (build) => (ctx: SignInRequest, next: unknown) => build()(ctx, next),
    endRoute(req) {
      // Without koa-passport's stand-in this is Node's response, and Koa would never send its own.
      const { res } = fieldsOf(req);
      if (res === fieldsOf(contextOf(req)).res) throw missingField(OWNER, 'req.res');
      (res as { end(): void }).end();
    },
    enter(req, hooks) {
      const ctx = contextOf(req);
      keepEndingWithBrowser(ctx);
      if (!gatedContexts.has(ctx)) gateLogIn(passport, ctx, hooks);
      gatedContexts.add(ctx);
    },
  });
}

/**
 * Adds our checks to `ctx.login`, which skips the session manager with `session: false`. Every
 * Passport's `initialize()` assigns a new function to it, so a getter and a setter keep the checks
 * in place.
 */
function gateLogIn(passport: Passport, ctx: Context, hooks: Hooks): void {
  let original = fieldsOf(ctx).logIn as PromisedLogIn | undefined;
  const gated: PromisedLogIn = async (user, options) => {
    const instance = lastInitialized(ctx);
    const byOtherPassport = instance !== passport;
    // Another Passport that uses `setUpSignIn` runs its own checks.
    const isOurs = !byOtherPassport || !isSetUp(instance);
    const how = { session: wantsSession(options), byOtherPassport };
    const waiting = isOurs && hooks.beforeLogin(ctx, user, how);
    if (waiting) await waiting;
    return original!.call(ctx, user, options);
  };
  // Another Passport may have a setter here already, which must see later assignments too.
  const earlier = Object.getOwnPropertyDescriptor(ctx, 'logIn');
  const accessor = {
    configurable: true,
    get: () => original && gated,
    set(value: PromisedLogIn) {
      earlier?.set?.(value);
      original = (earlier?.get?.() as PromisedLogIn | undefined) ?? value;
    },
  };
  Object.defineProperties(ctx, { login: accessor, logIn: accessor });
}

/** koa-passport notes it on Node's request if an Express app around Koa has done so first. */
function lastInitialized(ctx: Context): Passport {
  const { instance } = fieldsOf(ctx.state._passport ?? fieldsOf(fieldsOf(ctx).req)._passport);
  if (!instance) throw missingField(OWNER, 'ctx.state._passport');
  return instance as Passport;
}
