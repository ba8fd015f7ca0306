// Situations that several tests of accounts begin from, and ways to hold a request in the middle.
import cookieSession from 'cookie-session';
import express from 'express';
import { StoredAccounts } from '../../lib/accounts/store/accounts.js';
import { Authenticator } from '../support/authenticator.js';
import { ADA, NEW_PASSWORD, resultOf, SECRET } from './app.js';

export const MINUTE = 60_000;
export const WORK = { providers: [{ name: 'work', label: 'Work', trustEmail: true }] };
export const PASSKEYS = { passkeys: { origins: ['https://notes.example'] } };
export const TERMS = { name: 'terms', label: 'I agree', type: 'checkbox', required: true };

/** With a session that lives in its cookie, a copy of the cookie keeps all that it had. */
export const inCookie = () => ({ sessionMiddleware: cookieSession({ secret: SECRET }) });
export const SESSIONS = { 'express-session': () => ({}), 'cookie-session': inCookie };

/** The result of one post. See `resultOf`. */
export const outcome = async (client, path, json) => resultOf(await client.call(path, json));

/** The results of requests that run side by side, sorted. */
export const atOnce = async (...replies) => (await Promise.all(replies)).map(resultOf).sort();

export const rejectionOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error('It did not reject.')),
    (error) => error,
  );

/** Waits for the mails that are under way, and takes all of them out of the list. */
export async function takeMails(app) {
  await app.lastMail();
  return app.mails.splice(0);
}

/** Gives a client that has entered the code of a forgotten password. */
export async function beginReset(app, client = app.client(), email = ADA) {
  await client.call('/forgot-password', { email });
  await app.enterCode(client);
  return client;
}

export async function reset(app, client = app.client()) {
  await beginReset(app, client);
  const reply = await client.call('/new-password', { password: NEW_PASSWORD });
  if (!reply.json.user) throw new Error(`No reset: ${reply.text}`);
  return client;
}

/** Gives a signed-out client that is trusted for Ada, who must have an authenticator app. */
export async function trustedBrowser(app, code) {
  const client = await app.signIn();
  const reply = await client.call('/second-factor', { code, trust: true });
  if (!reply.json.user) throw new Error(`No second factor: ${reply.text}`);
  await client.call('/sign-out');
  return client;
}

/** Links an account at a provider. Gives the callback's reply. */
export function link(app, client, how = {}) {
  const start = client.call('/account/identities', { provider: how.name ?? 'work' });
  return app.viaProvider(client, { ...how, start });
}

/** Gives a new client that has come back from a provider. */
export async function comeByProvider(app, how) {
  const client = app.client();
  await app.viaProvider(client, how);
  return client;
}

export const keysOf = async (app, email = ADA) =>
  (await app.accounts.find({ email })).identities.map(({ key }) => key);

/** Gives the device that has the new passkey. */
export async function addPasskey(client, traits) {
  const device = new Authenticator(PASSKEYS.passkeys.origins[0], traits);
  const credential = device.register((await client.call('/account/passkeys/options')).json);
  const reply = await client.call('/account/passkeys', { credential });
  if (!reply.json.user) throw new Error(`No passkey: ${reply.text}`);
  return device;
}

export async function usePasskey(client, device) {
  const credential = device.sign((await client.call('/passkey/options')).json);
  return client.call('/passkey', { credential });
}

/** Adds `POST /auth/NAME`, whose handler may throw a failure. It answers with `req.user`. */
export function addRoute(app, name, handle) {
  app.router.post(`/auth/${name}`, async (req, res) => {
    await handle(req, res);
    res.json({ user: req.user ?? null });
  });
}

/**
 * Starts `request`, and holds its first call of the store's `method` until `meanwhile` is done. By
 * default that is just before its transaction, when it has passed every other check.
 */
export async function interrupted(request, meanwhile, method = 'update') {
  const { prototype } = StoredAccounts;
  const original = prototype[method];
  let held;
  prototype[method] = async function (...args) {
    prototype[method] = original;
    held = meanwhile();
    await held;
    return original.apply(this, args);
  };
  try {
    const reply = await request();
    if (!held) throw new Error(`The request never called ${method}: ${reply?.text}`);
    await held;
    return reply;
  } finally {
    prototype[method] = original;
  }
}

/** All that the app's SQLite database holds, as text. */
export function dumpOf({ database }) {
  const tables = database.prepare("SELECT name FROM sqlite_master WHERE type = 'table'").all();
  return JSON.stringify(tables.map(({ name }) => database.prepare(`SELECT * FROM ${name}`).all()));
}

/**
 * Gives a function that puts one client's steps in another's session. That happens when one tab
 * starts a step while another signs in. The app must keep its sessions `inCookie`.
 */
export function stepCopier(app) {
  app.router.use('/auth/copy-steps', express.json());
  addRoute(app, 'copy-steps', (req) => (req.session.signinSteps = req.body.signinSteps));
  return (from, to) => to.call('/copy-steps', JSON.parse(atob(from.cookies.get('session'))));
}
