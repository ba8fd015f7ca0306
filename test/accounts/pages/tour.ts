// Visits every page in each of its main states, so that a test can check something about them all.
import { Authenticator } from '../../support/authenticator.js';
import { ADA, BOB, NEW_PASSWORD, PASSWORD, totpCode } from '../app.js';
import { CREDENTIALS, fillIn, submit } from './forms.js';

const ORIGIN = 'https://notes.example';

/** Turns on all that `tour` needs. `word` may change each text that the app itself gives. */
export const everything = (word = (text) => text) => ({
  name: word('Notes'),
  home: '/notes',
  emailCodes: true,
  passkeys: { origins: [ORIGIN] },
  providers: [
    { name: 'google', label: word('Google'), trustEmail: true },
    { name: 'github', label: word('GitHub') },
  ],
  fields: [
    { name: 'team', label: word('Team') },
    { name: 'terms', label: word('I accept the terms'), type: 'checkbox', required: true },
  ],
});

/** Gives the replies by name. `word` may change each text that a visitor or a provider gives. */
export async function tour(app, { headers, word = (text) => text } = {}) {
  const pages = {};
  const ada = app.browser(headers);
  const see = async (name, reply) => (pages[name] = await reply);
  const open = (path, browser = ada) => see(path.slice(1), browser.follow(`/auth${path}`));
  const enterCode = async (browser, page) =>
    submit(browser, page, '/email-code', { code: (await app.lastMail()).code });
  const viaProvider = async (browser, how) =>
    browser.follow((await app.viaProvider(browser, how)).location);
  const typed = { email: ADA, team: word('Research'), terms: 'on' };

  for (const path of ['/sign-in', '/sign-up', '/email', '/forgot-password']) await open(path);
  await see(
    'sign-in, refused',
    fillIn(ada, '/sign-in', { username: word('nobody'), password: PASSWORD }),
  );
  await see('sign-in, provider down', ada.get('/auth/sign-in?failure=provider_unavailable'));
  await see(
    'sign-up, refused',
    fillIn(ada, '/sign-up', { ...typed, terms: '', password: PASSWORD }),
  );
  const code = await see('email-code', fillIn(ada, '/sign-up', { ...typed, password: PASSWORD }));
  await see('email-code, refused', submit(ada, code, '/email-code', { code: '0' }));
  await see('email-code, resent', submit(ada, code, '/email-code/resend'));
  await enterCode(ada, code);
  await see('step gone', enterCode(app.browser(headers), code));

  await see('account, new', ada.get('/auth/account'));
  await see('sign-in again', ada.get('/auth/sign-in'));
  for (const part of ['password', 'email', 'details', 'identities', 'passkeys', 'remove'])
    await open(`/account/${part}`);
  await open('/sign-out');
  await see('old tab', ada.post('/auth/account/details', { form: { user: '0' } }));
  const onward = await see('onward', fillIn(ada, '/account/identities', { provider: 'github' }));
  const location = /url=([^"]*)/.exec(onward.text)[1].replaceAll('&#38;', '&');
  app.standIns.github.claims = { name: word('Ada Lovelace') };
  await ada.get(app.standIns.github.approve(location));

  const device = new Authenticator(ORIGIN);
  const credential = device.register((await ada.call('/account/passkeys/options')).json);
  await ada.call('/account/passkeys', { credential });
  await see('step-up', ada.get('/auth/second-factor'));
  const key = /<pre.*?>(.*?)</s.exec((await open('/account/totp')).text)[1].replaceAll(' ', '');
  await see('recovery codes', fillIn(ada, '/account/totp', { code: totpCode(key, -1) }));

  const other = app.browser({ ...headers, 'user-agent': 'Firefox/140 Android' });
  await see('second-factor', fillIn(other, '/sign-in', CREDENTIALS));
  await see('second-factor, recovery', other.get('/auth/second-factor?use=recovery'));
  await fillIn(other, '/second-factor', { code: totpCode(key) });
  await see('recovery codes, gone', other.get('/auth/account/recovery-codes?show=new'));
  await open('/account/sessions');
  await see('account', fillIn(ada, '/account/password', { password: NEW_PASSWORD }));
  const { identities } = await app.accounts.find({ email: ADA });
  await see('unlink', ada.get(`/auth/account/identities/remove?id=${identities[0].id}`));
  await see('remove passkey', ada.get(`/auth/account/passkeys/remove?id=${credential.id}`));
  for (const part of ['totp/remove', 'recovery-codes']) await open(`/account/${part}`);

  const newcomer = app.browser(headers);
  const link = await see('link', viaProvider(newcomer, { name: 'google', email: ADA }));
  await see('sign-in, linking', newcomer.get('/auth/sign-in'));
  await see('details', submit(newcomer, link, '/link/skip'));

  const bob = await app.signUp(BOB, { terms: true }, app.browser(headers));
  await see('new-password', enterCode(bob, await fillIn(bob, '/forgot-password', { email: BOB })));
  await see('removed', fillIn(bob, '/account/remove'));
  await app.lastMail();
  return pages;
}
