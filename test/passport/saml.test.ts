// What `state: true` does before passport-saml runs. test/real has the same with a real server.
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { Strategy } from '@node-saml/passport-saml';
import { expect } from 'chai';
import session from 'express-session';
import { SECRET, startAccountsApp } from '../accounts/app.js';
import { later } from '../support/clock.js';
import { closingAfterEach } from '../support/http.js';
import { LAND, logIn, startSetUpApp, whoIs } from '../support/set-up-app.js';

const FOREIGN = { 'sec-fetch-site': 'cross-site' };

/** These give a cookie to every request that has none, unless that is prevented. */
const eagerSessions = () => session({ secret: SECRET, resave: false, saveUninitialized: true });

describe('a SAML response', () => {
  const closing = closingAfterEach();

  /** The strategy is passport-saml, except that it takes any response for Bob's. */
  async function open(route = { state: true }) {
    const app = closing(await startSetUpApp({ sessionMiddleware: eagerSessions() }));
    const options = {
      issuer: 'app',
      callbackUrl: app.url,
      entryPoint: `${app.url}/idp`,
      idpCert: 'AAAA',
    };
    const verify = (_profile, done) => done(null, app.users.get('bob'));
    const strategy = new Strategy(options, verify, verify);
    strategy._saml.validatePostResponseAsync = async () => ({ profile: {} });
    app.passport.use(strategy);
    app.router.all('/saml', app.passport.authenticate('saml', { ...LAND, ...route }));
    return app;
  }
  async function requestIdOf(visitor) {
    const packed = new URL((await visitor.get('/saml')).location).searchParams.get('SAMLRequest');
    return / ID="([^"]+)"/.exec(inflateRawSync(Buffer.from(packed, 'base64')))[1];
  }
  const answer = (visitor, xml) => visitor.post('/saml', { form: { SAMLResponse: btoa(xml) } });

  it('is posted again with only its own fields, as text, and with no new cookie', async () => {
    const form = { SAMLResponse: '"><script>', RelayState: 'a&b', role: 'admin' };
    const { text, headers } = await (await open()).browser(FOREIGN).post('/saml', { form });
    expect([...text.matchAll(/name="(\w+)" value="([^"]*)"/g)].map((it) => it.slice(1))).to.eql([
      ['SAMLResponse', '&#34;&#62;&#60;script&#62;'],
      ['RelayState', 'a&#38;b'],
      ['signin_reposted', '1'],
    ]);
    expect([headers.get('cache-control'), headers.get('set-cookie')]).to.eql(['no-store', null]);
  });

  it("must name this browser's request, and no other, and then works once", async () => {
    const app = await open();
    const bob = app.client();
    const id = await requestIdOf(bob);
    const good = `<Response InResponseTo="${id}"/>`;
    for (const xml of [
      '',
      `<Response ID="${id}"/>`,
      `<!-- ${good} --><Response InResponseTo = 'x'/>`,
    ]) {
      expect((await answer(bob, xml)).json.code).to.equal('state_mismatch');
    }
    expect((await answer(bob, good)).location).to.equal('/home');
    await answer(bob, good);
    expect(app.events.filter(({ type }) => type === 'signed_in')).to.have.length(1);
  });

  it('is refused after 15 minutes, or after a sign-out', async () => {
    const app = await open();
    const [slow, gone] = [app.client(), app.client()];
    const responseFor = async (visitor) =>
      `<Response InResponseTo="${await requestIdOf(visitor)}"/>`;
    const late = await responseFor(slow);
    await later(15 * 60_000, () => answer(slow, late));
    await logIn(gone);
    const ended = await responseFor(gone);
    await gone.post('/logout');
    await answer(gone, ended);
    expect([await whoIs(slow), await whoIs(gone)]).to.eql([null, null]);
  });

  it('is the only message taken: a logout request in the URL signs nobody out', async () => {
    const ada = (await open()).client();
    await logIn(ada);
    const SAMLRequest = deflateRawSync(
      '<LogoutRequest ID="a"><Issuer>x</Issuer><NameID>x</NameID></LogoutRequest>',
    ).toString('base64');
    await ada.get(`/saml?${new URLSearchParams({ SAMLRequest })}`);
    expect(await whoIs(ada)).to.equal('ada');
  });

  it('gets no new cookie from accounts if its body cannot be read', async () => {
    const sessionMiddleware = eagerSessions();
    const app = closing(await startAccountsApp({ providers: ['saml'] }, { sessionMiddleware }));
    const { status, headers } = await app
      .client(FOREIGN)
      .post('/auth/saml/callback', { body: 'text' });
    expect([status, headers.get('set-cookie')]).to.eql([415, null]);
  });

  it('is left to the strategy on a route without the option, as for a sign-in from a portal', async () => {
    const bob = (await open({})).browser(FOREIGN);
    expect((await answer(bob, '<Response/>')).location).to.equal('/home');
    expect(await whoIs(bob)).to.equal('bob');
  });
});
