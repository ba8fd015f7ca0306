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

const decoded = (html) => html.replaceAll(/&#38;|&amp;/g, '&');

/** Follows the page's link that has these words. */
async function click(visitor, { text, url }, words) {
  const link = text.match(/<a [^]*?<\/a>/g)?.find((it) => it.includes(words));
  expect(link, `a link with "${words}" at ${url}`).to.be.a('string');
  return visitor.follow(new URL(decoded(/href="(.*?)"/.exec(link)[1]), url));
}

/** Sends the page's form that has these fields, with its hidden ones. */
async function fill(visitor, { text, url }, fields) {
  const hasFields = (form) => Object.keys(fields).every((name) => form.includes(`name="${name}"`));
  const form = text.match(/<form[^]*?<\/form>/g)?.find(hasFields);
  expect(form, `a form with ${Object.keys(fields)} at ${url}`).to.be.a('string');
  const hidden = [...form.matchAll(/type="hidden"\s+name="(.*?)"\s+value="(.*?)"/g)];
  const given = Object.fromEntries(hidden.map(([, name, value]) => [name, decoded(value)]));
  const action = new URL(decoded(/action="(.*?)"/.exec(form)[1]), url);
  return submit(visitor, action, { ...given, ...fields });
}

/** Sends a form that asks for a mail, and enters the code that the app then prints. */
async function proveAddress(app, visitor, page, fields) {
  const { length } = app.output;
  const next = await fill(visitor, page, fields);
  for (let waited = 0; waited < 20_000; waited += 20) {
    const [code] = /^[\dA-Z]{8}$/m.exec(app.output.slice(length)) ?? [];
    if (code) return fill(visitor, next, { code });
    await setTimeout(20);
  }
  throw new Error(`No code was printed.\n${app.output}`);
}

/** `app` has its `url`, and the `output` so far. Gives a browser that is signed in. */
export async function signUp(app, email) {
  const visitor = browserAt(app.url);
  const page = await click(visitor, await visitor.follow('/'), '/sign-up');
  const home = await proveAddress(app, visitor, page, { email, password: PASSWORD });
  expect(home.text).to.match(SIGNED_IN);
  return visitor;
}

/** Signs up, adds an authenticator app, resets the password, and signs in with the new one. */
export async function walkThroughPassword(app) {
  const [email, password] = ['ada@example.com', 'seven green kettles'];
  const first = await signUp(app, email);
  const id = await userOn(first);
  const account = await click(first, await first.get('/'), 'Your account');
  const setUp = await click(first, account, '/account/totp');
  const totp = new TOTP({ secret: /secret=(\w+)/.exec(setUp.text)[1] });
  const saved = await fill(first, setUp, { code: totp.generate() });
  const [recoveryCode] = /(\w{4}-){5}\w{4}/.exec(saved.text);

  const second = browserAt(app.url);
  let page = await click(second, await second.follow('/'), '/forgot-password');
  page = await proveAddress(app, second, page, { email });
  page = await fill(second, page, { code: recoveryCode });
  await fill(second, page, { password });
  expect([await userOn(first), await userOn(second)]).to.eql([undefined, id]);

  page = await fill(first, await first.follow('/'), { username: email, password });
  expect(await userOn(first)).to.equal(undefined);
  await fill(first, page, { code: totp.generate({ timestamp: Date.now() + 30_000 }) });
  expect(await userOn(first)).to.equal(id);
}

/** Signs in at the mock, and gives the user's ID. */
export async function walkThroughProvider(app, name, username = 'grace') {
  const visitor = browserAt(app.url);
  const { url } = await click(visitor, await visitor.follow('/'), `/auth/${name}`);
  expect((await submit(visitor, url, { username })).text).to.match(SIGNED_IN);
  return userOn(visitor);
}
