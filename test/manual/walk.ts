// What a visitor does in an app of the manual that has accounts, and prints its mails.
import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { TOTP } from 'otpauth';
import { Visitor } from '../support/http.js';

export const PASSWORD = 'plum tree on a hill';
const SIGNED_IN = /You are user ([\w-]{36})/;

export const browserAt = (url) => new Visitor(url, { accept: 'text/html' });
export const submit = (visitor, path, form) => visitor.follow(path, { method: 'POST', form });
export const userOn = async (visitor) => SIGNED_IN.exec((await visitor.get('/')).text)?.[1];

/** Does what asks for a mail, and gives the code that the app then prints. */
async function codeAfter(app, ask) {
  const { length } = app.output;
  await ask();
  for (let waited = 0; waited < 20_000; waited += 20) {
    const [code] = /^[\dA-Z -]{6,12}$/m.exec(app.output.slice(length)) ?? [];
    if (code) return code;
    await setTimeout(20);
  }
  throw new Error(`No code was printed.\n${app.output}`);
}

/** `app` has its `url`, and the `output` so far. Gives a browser that is signed in. */
export async function signUp(app, email) {
  const visitor = browserAt(app.url);
  const form = { email, password: PASSWORD };
  const code = await codeAfter(app, () => visitor.post('/auth/sign-up', { form }));
  expect((await submit(visitor, '/auth/email-code', { code })).text).to.match(SIGNED_IN);
  return visitor;
}

/** Signs up, adds an authenticator app, resets the password, and signs in with the new one. */
export async function walkThroughPassword(app) {
  const email = 'ada@example.com';
  const first = await signUp(app, email);
  const id = await userOn(first);
  const headers = { accept: 'application/json' };
  const { key } = (await first.post('/auth/account/totp/key', { headers })).json;
  const totp = new TOTP({ secret: key });
  const turnOn = { headers, form: { code: totp.generate() } };
  const { recoveryCodes } = (await first.post('/auth/account/totp', turnOn)).json;

  const second = browserAt(app.url);
  const password = 'seven green kettles';
  const code = await codeAfter(app, () =>
    second.post('/auth/forgot-password', { form: { email } }),
  );
  await second.post('/auth/email-code', { form: { code } });
  await second.post('/auth/second-factor', { form: { code: recoveryCodes[0] } });
  await second.post('/auth/new-password', { form: { password } });
  expect([await userOn(first), await userOn(second)]).to.eql([undefined, id]);

  await first.post('/auth/sign-in', { form: { username: email, password } });
  expect(await userOn(first)).to.equal(undefined);
  const next = totp.generate({ timestamp: Date.now() + 30_000 });
  await first.post('/auth/second-factor', { form: { code: next } });
  expect(await userOn(first)).to.equal(id);
}

/** Signs in at the mock, and gives the user's ID. */
export async function walkThroughProvider(app, name, username = 'grace') {
  const visitor = browserAt(app.url);
  const { location } = await visitor.get(`/auth/${name}`);
  expect((await submit(visitor, location, { username })).text).to.match(SIGNED_IN);
  return userOn(visitor);
}
