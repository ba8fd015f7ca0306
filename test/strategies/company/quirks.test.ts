// What the manual says beside each recipe, and the errors that each server's users meet.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { codeOf } from '../../support/app.js';
import { closingAfterEach } from '../../support/http.js';
import { needProgram } from '../../support/programs.js';
import { startSite } from '../providers/support/site.js';
import { adfs } from './servers/adfs.js';
import { auth0 } from './servers/auth0.js';
import { authentik, keylessAuthentik } from './servers/authentik.js';
import { b2c, FLOW } from './servers/b2c.js';
import { cognito } from './servers/cognito.js';
import { entra, entraKnowing, OWN_API } from './servers/entra.js';
import { keycloak } from './servers/keycloak.js';
import { okta } from './servers/okta.js';
import { zitadel } from './servers/zitadel.js';
import { strategyFor } from './support/recipes.js';
import { CLIENT_KEY, EMAIL, subjectOf } from './support/stand-in.js';

const WITH_KEY = { clientSecret: undefined, privateKey: CLIENT_KEY.privateKey };

function certificateOf(privateKey, openssl) {
  const folder = mkdtempSync(join(tmpdir(), 'signin-key-'));
  try {
    const file = join(folder, 'key.pem');
    writeFileSync(file, privateKey.export({ type: 'pkcs8', format: 'pem' }));
    return execFileSync(openssl, ['req', '-x509', '-key', file, '-subj', '/CN=notes']);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

describe('company servers', () => {
  const closing = closingAfterEach();
  const open = async (server, options) => closing(await startSite(subjectOf(server), options));

  /** With the page's opening code, and no recipe. */
  async function openPlain(server, options) {
    const subject = { ...subjectOf(server), Strategy: strategyFor() };
    return closing(await startSite(subject, { issuer: server.metadata.issuer, ...options }));
  }

  async function identityAt(site, choice) {
    expect((await site.signIn(choice)).json).to.have.nested.property('user.id');
    return site.identity;
  }

  /** The message of a sign-in that must end in `code`. */
  async function stopAt(site, code, choice) {
    const reply = await site.signIn(choice);
    expect(codeOf(reply)).to.equal(code);
    expect(site.app.identities).to.eql([]);
    return (reply.json.error ?? reply.json.failure).message;
  }

  async function callbackError(server, params, code) {
    const site = await open({ ...server, cancel: { ...server.cancel, ...params } });
    return stopAt(site, code, { cancel: true });
  }

  const withClaims = (server, added) => ({
    ...server,
    claims: (grant) => ({ ...server.claims(grant), ...added }),
  });

  describe('Keycloak', () => {
    it('invites a new try from a tab that was left open too long', async () => {
      const stale = {
        error: 'temporarily_unavailable',
        error_description: 'authentication_expired',
      };
      expect(await callbackError(keycloak, stale, 'state_mismatch')).to.match(/again/);
    });

    it('admits by realm role only once the roles are in the ID token', async () => {
      const options = { groupsClaim: 'realm_access.roles', groups: ['editor'] };
      expect(await stopAt(await open(keycloak, options), 'not_allowed')).to.include('realm_access');
      const mapped = withClaims(keycloak, { realm_access: { roles: ['editor'] } });
      await identityAt(await open(mapped, options));
    });

    it('does not take a subgroup of the same name for the group', async () => {
      await stopAt(await open(keycloak), 'not_allowed', { groups: ['Guests/Staff', 'Staff/Old'] });
    });

    it('needs no call to userinfo for a profile and groups', async () => {
      const site = await open(keycloak, { profile: true });
      await identityAt(site);
      expect(site.calls).to.have.length(3);
    });
  });

  describe('Okta', () => {
    it('gets the profile and the groups from one call to userinfo', async () => {
      const site = await open(okta, { profile: true });
      expect((await identityAt(site)).profile.raw.groups).to.eql(['Staff', 'Cooks']);
      expect(site.calls).to.have.length(4);
    });

    it('names no scope in a refresh, which would narrow the grant', async () => {
      const site = await open(okta, { tokens: true, scope: 'offline_access' });
      await site.client.refresh((await identityAt(site)).tokens.refreshToken);
      expect(String(site.calls.at(-1).body))
        .to.include('refresh_token')
        .and.not.include('scope');
    });

    it('names the claim if the scope for groups was forgotten', async () => {
      const site = await openPlain(okta, { groups: ['Staff'] });
      expect(await stopAt(site, 'not_allowed')).to.include('"groups"');
    });

    it("blames the configuration for a scope that the server doesn't have", async () => {
      const message = await callbackError(okta, { error: 'invalid_scope' }, 'misconfigured');
      expect(message).to.include('invalid_scope');
    });

    it('names the cure when a private key signs for the issuer', async () => {
      const site = await open(okta, WITH_KEY);
      expect(await stopAt(site, 'misconfigured')).to.include('assertionAudience');
    });
  });

  describe('Auth0', () => {
    it("names clientAuth when it is not the app's authentication method", async () => {
      expect(await stopAt(await openPlain(auth0), 'misconfigured')).to.include('clientAuth');
    });

    it('says that an older tenant has no sign-out URL', async () => {
      const metadata = { ...auth0.metadata, end_session_endpoint: undefined };
      const site = await open({ ...auth0, metadata });
      const { code, message } = await site.errorOf(site.client.signOutURL());
      expect([code, message]).to.match(/^misconfigured,.*sign-out/);
    });
  });

  describe('Entra ID', () => {
    const ID = '5c1f7a52-9d0b-4e63-8a77-2b6f0c9e4d13';
    const byGroup = { groupsClaim: undefined, groups: [ID] };

    it("admits by a group's ID, and refuses someone whose groups did not fit", async () => {
      await identityAt(await open(withClaims(entra, { groups: [ID] }), byGroup));
      const endpoint = 'https://graph.microsoft.com/v1.0/users/1/getMemberObjects';
      const overage = { _claim_names: { groups: 'src1' }, _claim_sources: { src1: { endpoint } } };
      await stopAt(await open(withClaims(entra, overage), byGroup), 'not_allowed');
    });

    it("gives the token's profile when userinfo refuses a token for the app's API", async () => {
      const site = await openPlain(entra, { profile: true, scope: OWN_API });
      expect((await identityAt(site)).profile).to.include({ displayName: 'Ada Park' });
      expect(site.calls.at(-1).url.href).to.equal(entra.metadata.userinfo_endpoint);
    });

    it("refreshes a token for the app's own API", async () => {
      const site = await open(entra, { tokens: true, scope: ['offline_access', OWN_API] });
      const { tokens } = await identityAt(site);
      const { accessToken } = await site.client.refresh(tokens.refreshToken);
      expect(accessToken).to.be.a('string').and.not.equal(tokens.accessToken);
    });

    it('signs in with a private key only beside its certificate', async function () {
      const certificate = certificateOf(CLIENT_KEY.privateKey, needProgram(this, 'openssl'));
      const server = entraKnowing(certificate);
      const key = { ...WITH_KEY, assertionAudience: 'endpoint' };
      await identityAt(await open(server, { ...key, certificate }));
      await stopAt(await open(server, key), 'misconfigured');
    });

    it("names the issuer to use when it was given the tenant's domain", async () => {
      const issuer = 'https://login.microsoftonline.com/contoso.onmicrosoft.com/v2.0';
      const discovery = `${issuer}/.well-known/openid-configuration`;
      const site = await openPlain({ ...entra, discovery }, { issuer });
      expect(await stopAt(site, 'misconfigured')).to.include(entra.metadata.issuer);
    });
  });

  describe('Azure AD B2C', () => {
    it("names the cure when it was given the user flow's URL as the issuer", async () => {
      const site = await openPlain(b2c, { issuer: `${FLOW}/v2.0` });
      const message = await stopAt(site, 'misconfigured');
      expect(message).to.include(b2c.metadata.issuer).and.include('endpoints.discovery');
    });

    it('points to the scope when only an ID token comes', async () => {
      const site = await openPlain(b2c, { endpoints: { discovery: b2c.discovery } });
      expect(await stopAt(site, 'provider_error')).to.match(/no access token.*"scope"/);
    });

    it('reports a forgotten password as a refusal', async () => {
      const error_description = 'AADB2C90118: The user has forgotten their password.';
      await callbackError(b2c, { error_description }, 'access_denied');
    });
  });

  describe('AD FS', () => {
    it('has only its own claims in the profile when it has no resource', async () => {
      const { raw, ...profile } = (await identityAt(await openPlain(adfs, { profile: true })))
        .profile;
      expect(profile).to.eql({ emailVerified: false });
      expect(raw).to.include.keys('upn', 'unique_name');
    });

    it("gives the token's profile when userinfo refuses a token for a resource", async () => {
      const site = await open(adfs, { profile: true, userinfo: undefined });
      expect((await identityAt(site)).profile).to.include({ email: EMAIL });
      expect(site.calls.at(-1).url.href).to.equal(adfs.metadata.userinfo_endpoint);
    });
  });

  describe('Cognito', () => {
    it('does not take the text "false" for a verified address', async () => {
      const site = await open(cognito, { profile: true });
      const { profile } = await identityAt(site, { unverified: true });
      expect(profile.raw.email_verified).to.equal('false');
      expect(profile).to.include({ email: EMAIL, emailVerified: false });
    });

    it('does not call an access token revoked, since it cannot be', async () => {
      const site = await open(cognito, { tokens: true });
      const { tokens } = await identityAt(site);
      const { code, message } = await site.errorOf(site.client.revoke(tokens.accessToken));
      expect([code, message]).to.match(/^provider_error,.*unsupported_token_type/);
    });

    it('blames the configuration for a grant that the client may not use', async () => {
      await callbackError(cognito, { error: 'unauthorized_client' }, 'misconfigured');
    });
  });

  describe('authentik', () => {
    it('with no signing key, names both cures', async () => {
      const message = await stopAt(await open(keylessAuthentik), 'misconfigured');
      expect(message)
        .to.match(/HS256/)
        .and.match(/key/)
        .and.match(/algorithms/);
    });

    it('with no signing key, signs in and refreshes once HS256 is named', async () => {
      const options = { algorithms: ['HS256'], tokens: true, scope: 'offline_access' };
      const site = await open(keylessAuthentik, options);
      const { refreshToken, idToken } = (await identityAt(site)).tokens;
      expect(await site.client.refresh(refreshToken, { idToken })).to.have.property('idToken');
    });

    it('names no groups without the scope for a profile', async () => {
      await stopAt(await openPlain(authentik, { groups: ['Staff'] }), 'not_allowed');
    });
  });

  describe('Zitadel', () => {
    it("refuses the ID token of another of the project's apps", async () => {
      const site = await open(withClaims(zitadel, { azp: '69234237810729234' }));
      await stopAt(site, 'token_invalid');
    });
  });

  for (const [server, number] of [
    [entra, 'AADSTS7000215'],
    [b2c, 'AADB2C90081'],
    [adfs, 'MSIS9622'],
  ]) {
    it(`gives ${server.heading}'s own number for a wrong secret`, async () => {
      const site = await open(server, { clientSecret: 'not-the-right-secret' });
      expect(await stopAt(site, 'misconfigured')).to.include(number);
    });
  }
});
