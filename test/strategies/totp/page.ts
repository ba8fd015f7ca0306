import express from 'express';
import { Passport } from 'passport';
import { hashPassword } from 'passport-signin';
import { serve } from '../../support/http.js';
import { PASSWORD, SECRET } from '../../support/set-up-app.js';
import { pageOf, run } from '../pages.js';

export const { compiled } = await pageOf('second-factor.md');

export const WHOLE_EXAMPLE = 'new TotpStrategy(';

/** Serves the page's whole example. Every name is a user, with the usual password. */
export async function startExample(script, query) {
  const passwordHash = await hashPassword(PASSWORD, { cost: 4 });
  const find = async (id) => ({ id, username: id, passwordHash, stamp: 1 });
  const names = {
    app: express(),
    passport: new Passport(),
    users: { byId: find, byName: find },
    env: { TOTP_SECRET: SECRET, SESSION_SECRET: SECRET },
    query,
    endOtherLogins() {}, // test/manual/ runs this page with the real one.
  };
  const made = run(script, names, '{ auth, totp, records }');
  return { ...names, ...made, ...(await serve(names.app)) };
}
