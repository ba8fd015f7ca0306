// Each recipe of the manual, against the stand-in for its server.
import { expect } from 'chai';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { OidcStrategy, setUpSignIn } from 'passport-signin';
import { codeOf } from '../../support/app.js';
import { closingAfterEach, serve, Visitor } from '../../support/http.js';
import { SECRET } from '../../support/set-up-app.js';
import { CLIENT, startOAuth2 } from '../providers/support/oauth2.js';
import { startSite } from '../providers/support/site.js';
import { behavesAsAProvider } from '../providers/support/suite.js';
import { adfs } from './servers/adfs.js';
import { auth0 } from './servers/auth0.js';
import { authentik } from './servers/authentik.js';
import { b2c } from './servers/b2c.js';
import { cognito } from './servers/cognito.js';
import { entra } from './servers/entra.js';
import { keycloak } from './servers/keycloak.js';
import { okta } from './servers/okta.js';
import { zitadel } from './servers/zitadel.js';
import { HEADINGS, runnerFor, strategyFor } from './support/recipes.js';
import { CLIENT_KEY, subjectOf } from './support/stand-in.js';

const SERVERS = [keycloak, okta, auth0, entra, b2c, adfs, cognito, authentik, zitadel];

describe('the recipes for company servers', () => {
  const closing = closingAfterEach();

  it('each have a stand-in', () => {
    expect(SERVERS.map(({ heading }) => heading)).to.eql(HEADINGS);
  });

  it("sign in through the page's own routes, though the server posts its answer", async () => {
    const { dialect, expected } = subjectOf(adfs);
    const provider = closing(await startOAuth2(dialect));
    const auth = setUpSignIn(new Passport(), { findUser: (id) => ({ id }) });
    const app = express().use(
      session({ secret: SECRET, resave: false, saveUninitialized: false }),
      auth.session(),
    );
    app.get('/me', (req, res) => res.json({ user: req.user }));
    const site = closing(await serve(app)).url;
    runnerFor(adfs.heading)({
      express,
      OidcStrategy: function (options, verify) {
        return new OidcStrategy({ ...options, fetch: provider.fetch }, verify);
      },
      env: { CLIENT_ID: CLIENT.clientID, CLIENT_SECRET: CLIENT.clientSecret },
      callbackURL: `${site}/auth/oidc/callback`,
      app,
      auth,
      users: { findOrCreate: (id) => ({ id }) },
    });
    const visitor = new Visitor(site);
    const { url, params } = provider.answer((await visitor.get('/auth/oidc')).location);
    const relay = await new Visitor(site).post(url, { form: params });
    expect((await visitor.get(relay.location)).location).to.equal('/');
    expect((await visitor.get('/me')).json.user).to.eql({ id: expected.key });
  });

  for (const server of SERVERS) {
    describe(server.heading, () => {
      const subject = subjectOf(server);
      behavesAsAProvider(subject);
      behavesAsACompanyServer(subject, server);
    });
  }
});

function behavesAsACompanyServer(subject, server) {
  const {
    key,
    refresh,
    revoke,
    groups = true,
    withKey,
    signOut = (same) => same,
  } = subject.expected;
  const closing = closingAfterEach();
  const open = async (options, which = subject) => closing(await startSite(which, options));

  async function signedIn(options, choice) {
    const site = await open(options);
    expect((await site.signIn(choice)).json).to.have.nested.property('user.id', key);
    return site;
  }

  // B2C needs its recipe. Auth0 does too, unless the app there takes its secret by Basic.
  if (server !== b2c) {
    it('signs in with only an issuer and credentials', async () => {
      const options = { issuer: server.metadata.issuer };
      const plain = subjectOf(server === auth0 ? { ...server, isClient: undefined } : server);
      const site = await open(options, { ...plain, Strategy: strategyFor() });
      expect((await site.signIn({ groups: [] })).json.user).to.eql({ id: key });
    });
  }

  if (groups) {
    it('admits someone whose only group is the named one, and refuses those outside it', async () => {
      const site = await open();
      for (const theirs of [['Cooks'], ['Cooks', 'Staffers'], []]) {
        expect(codeOf(await site.signIn({ groups: theirs })), theirs).to.equal('not_allowed');
      }
      expect(site.app.identities).to.eql([]);
      expect((await site.signIn({ groups: ['Staff'] })).json.user).to.eql({ id: key });
    });
  } else {
    it('refuses everyone if groups are demanded, since it names none', async () => {
      const site = await open({ groups: ['Staff'] });
      expect(codeOf(await site.signIn())).to.equal('not_allowed');
    });
  }

  it('gives a sign-out URL from which the server sends the visitor back', async () => {
    const { client, identity } = await signedIn({ tokens: true });
    const returnTo = 'https://notes.example.com/goodbye';
    const { idToken } = identity.tokens;
    const url = new URL(await client.signOutURL(signOut({ idToken, returnTo })));
    expect(url.origin + url.pathname).to.equal(server.metadata.end_session_endpoint);
    expect(server.signOut(Object.fromEntries(url.searchParams))).to.equal(returnTo);
  });

  it("takes the same user's new ID token at a refresh", async () => {
    const { client, identity } = await signedIn({ tokens: true, ...refresh });
    const { refreshToken, idToken } = identity.tokens;
    const tokens = await client.refresh(refreshToken, { idToken });
    expect(tokens.idToken).to.be.a('string').and.not.equal(idToken);
  });

  if (server.assertion) {
    it('signs in, refreshes and revokes with a private key', async () => {
      const credential = { clientSecret: undefined, privateKey: CLIENT_KEY.privateKey, ...withKey };
      const { client, identity } = await signedIn({ tokens: true, ...refresh, ...credential });
      const { refreshToken } = await client.refresh(identity.tokens.refreshToken);
      if (revoke) await client.revoke(refreshToken);
    });
  }
}
