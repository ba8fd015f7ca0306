import { expect } from 'chai';
import { SignJWT, UnsecuredJWT } from 'jose';
import { createClient, oidc } from 'passport-signin';
import { codeOf } from '../support/app.js';
import { closingAfterEach } from '../support/http.js';
import { CLIENT, makeKey, startSite } from '../support/stand-in.js';

const ADA = { name: 'Ada Park', email: 'ada@mail.example', email_verified: true };

describe("an OpenID provider's claims", () => {
  const closing = closingAfterEach();
  let site, provider;
  async function open(options, claims = {}, userinfo = {}) {
    ({ provider } = site = closing(await startSite({ options })));
    Object.assign(provider, { claims, userinfo });
  }
  const signInCode = async () => codeOf(await site.signIn());
  async function profile() {
    expect(await signInCode()).to.equal(undefined);
    return site.app.identities.at(-1).profile;
  }
  const refuseWith = (status) => (provider.on.userinfo = (_req, res) => res.sendStatus(status));
  const create = (options) => () =>
    createClient(oidc, {
      ...CLIENT,
      issuer: 'https://id.example',
      callbackURL: 'https://app.example/cb',
      ...options,
    });

  describe('userinfo', () => {
    const full = { profile: true };
    for (const [when, options, claims, calls] of [
      ['only an ID is wanted', { scope: 'groups' }, {}, 0],
      ['the token has the profile', full, ADA, 0],
      ['the token says that the address is unverified', full, { ...ADA, email_verified: false }, 0],
      ['the token has no name', full, { ...ADA, name: undefined }, 1],
      ['the token has an empty address', full, { ...ADA, email: '' }, 1],
      ['the token has no email_verified', full, { ...ADA, email_verified: undefined }, 1],
      ["the token lacks an added scope's claim", { ...full, scope: 'groups' }, ADA, 1],
      ['the token has that claim', { ...full, scope: 'groups' }, { ...ADA, groups: [] }, 0],
      ['the token lacks the phone number', { ...full, scope: 'phone' }, ADA, 1],
      ['the token has it', { ...full, scope: 'phone' }, { ...ADA, phone_number: '1' }, 0],
      ['scopes stand for no claim', { ...full, scope: 'offline_access api://a/b a.b' }, ADA, 0],
      ['the token has the groups', { groups: ['a'] }, { groups: ['a'] }, 0],
      ['the token lacks both profile and groups', { ...full, groups: ['a'] }, {}, 1],
      ['told always to', { userinfo: 'always' }, ADA, 1],
      ['told never to', { ...full, userinfo: 'never' }, {}, 0],
    ]) {
      it(`is ${calls ? 'asked once' : 'not asked'} when ${when}`, async () => {
        await open(options, claims, { groups: ['a'] });
        expect(await signInCode()).to.equal(undefined);
        expect(provider.count('userinfo')).to.equal(calls);
      });
    }

    it('is asked for the claim of a scope that only the starting route added', async () => {
      await open(full, ADA, { address: { country: 'NZ' } });
      const visitor = site.app.visitor();
      site.app.routeOptions = { scope: 'address' };
      const callback = await site.begin(visitor);
      site.app.routeOptions = {};
      await visitor.get(callback);
      expect(site.app.identities[0].profile.raw.address).to.eql({ country: 'NZ' });
    });

    it('completes a thin ID token with the flag, the parts of the name and the groups', async () => {
      const more = { given_name: 'Ada', family_name: 'Park', groups: ['Staff'] };
      await open(full, { name: ADA.name, email: ADA.email }, { ...ADA, ...more });
      const { raw, ...rest } = await profile();
      expect(rest).to.include({ emailVerified: true, givenName: 'Ada', familyName: 'Park' });
      expect(raw.groups).to.eql(['Staff']);
    });

    it('neither blanks a claim of the token, nor rewrites how the user signed in', async () => {
      const claims = { name: ADA.name, email: ADA.email, acr: 'password' };
      await open(full, claims, { name: '', email: null, acr: 'mfa', iss: 'https://other.example' });
      expect((await profile()).raw).to.include({ ...claims, iss: provider.url });
    });

    it("leaves the token's claims standing when it refuses the access token", async () => {
      await open(full, { email: ADA.email });
      for (const status of [400, 401, 403, 431]) {
        refuseWith(status);
        expect(await profile()).to.include({ email: ADA.email, emailVerified: false });
      }
    });

    it('does not hide an outage or a wrong URL', async () => {
      await open(full);
      refuseWith(503);
      expect(await signInCode()).to.equal('provider_unavailable');
      refuseWith(404);
      expect(await signInCode()).to.equal('provider_error');
    });

    it('may be down if the token has the name and address, but not if groups are needed', async () => {
      const claims = { ...ADA, email_verified: undefined };
      await open(full, claims);
      for (const status of [404, 503]) {
        refuseWith(status);
        expect(await profile()).to.include({ email: ADA.email, emailVerified: false });
      }
      for (const options of [{ groups: ['a'] }, { userinfo: 'always' }]) {
        await open({ ...full, ...options }, claims);
        refuseWith(503);
        expect(await signInCode()).to.equal('provider_unavailable');
      }
    });

    it('must answer, and exist, under "always"', async () => {
      await open({ userinfo: 'always' });
      refuseWith(401);
      expect(await signInCode()).to.equal('token_invalid');
      await open({ userinfo: 'always' });
      provider.metadata = { userinfo_endpoint: undefined };
      expect(await signInCode()).to.equal('misconfigured');
    });

    it('takes the first of a list of addresses, unverified', async () => {
      await open(full, { emails: ['a@mail.example', 'b@mail.example'], email_verified: true });
      expect(await profile()).to.include({ email: 'a@mail.example', emailVerified: false });
    });
  });

  describe('a signed userinfo reply', () => {
    beforeEach(() => open({ profile: true }));
    const claimsWith = (changes) => ({
      iss: provider.url,
      aud: CLIENT.clientID,
      sub: 'u-1',
      ...ADA,
      ...changes,
    });
    const signed = (changes, { alg, kid, privateKey } = provider.signer) =>
      new SignJWT(claimsWith(changes)).setProtectedHeader({ alg, kid }).sign(privateKey);
    const answerWith = (jwt) =>
      (provider.on.userinfo = (_req, res) => res.type('application/jwt').send(jwt));

    it('is read, with the keys that were fetched for the ID token', async () => {
      provider.on.jwks = (req, res, usual) => usual(req, res.set('cache-control', 'max-age=0'));
      answerWith(await signed());
      expect(await profile()).to.include({ displayName: ADA.name, emailVerified: true });
      expect(provider.count('jwks')).to.equal(1);
    });

    const bySecret = { alg: 'HS256', privateKey: Buffer.from(CLIENT.clientSecret) };
    for (const [fault, make] of Object.entries({
      'is signed by another key': async () => signed({}, await makeKey('key-1')),
      'is signed by the client secret': () => signed({}, bySecret),
      'is unsigned': () => new UnsecuredJWT(claimsWith()).encode(),
      'is plain JSON': () => JSON.stringify(claimsWith()),
      'is from another issuer': () => signed({ iss: 'https://other.example' }),
      'is for another app': () => signed({ aud: 'client-2' }),
      'is about another user': () => signed({ sub: 'u-2' }),
      'has expired': () => signed({ exp: 1 }),
    })) {
      it(`is refused if it ${fault}`, async () => {
        answerWith(await make());
        expect(await signInCode()).to.equal('token_invalid');
        expect(site.app.identities).to.eql([]);
      });
    }
  });

  describe('the groups restriction', () => {
    const groups = ['Staff', 'Admins'];
    async function codeFor(claims, userinfo = {}) {
      Object.assign(provider, { claims, userinfo });
      return signInCode();
    }

    it('admits a member of any one group, and tells the app nothing more', async () => {
      await open({ groups });
      for (const claim of [['Other', 'Admins'], 'Staff', { Staff: { 42: 'acme.example' } }]) {
        expect(await codeFor({ groups: claim })).to.equal(undefined);
        expect(await codeFor({}, { groups: claim })).to.equal(undefined);
      }
      expect(site.app.identities[0]).not.to.have.property('profile');
    });

    it('refuses everyone else before verify', async () => {
      await open({ groups });
      const near = ['staff', 'Staff2', '/Staff', ['Staff']];
      const odd = ['Not Staff', 'Other,Staff', { Staff: false }, { 0: 'Staff' }, true, 1];
      for (const claim of [near, [], null, undefined, ...odd]) {
        expect(await codeFor({ groups: claim }), JSON.stringify(claim)).to.equal('not_allowed');
      }
      expect(site.app.identities).to.eql([]);
    });

    it('says so when the provider named no groups at all', async () => {
      await open({ groups, groupsClaim: 'roles' }, { groups });
      expect((await site.signIn()).json.failure.message).to.match(/no groups.*"roles"/);
    });

    it('admits nobody when userinfo fails, is about another user, or may not be asked', async () => {
      await open({ groups });
      expect(await codeFor({}, { groups, sub: 'u-2' })).to.equal('token_invalid');
      refuseWith(401);
      expect(await signInCode()).to.equal('not_allowed');
      refuseWith(500);
      expect(await signInCode()).to.equal('provider_unavailable');
      await open({ groups, userinfo: 'never' });
      expect(await codeFor({}, { groups })).to.equal('not_allowed');
    });

    it('believes the token over userinfo, unless that is always asked', async () => {
      await open({ groups, profile: true });
      expect(await codeFor({ groups: [] }, { groups })).to.equal('not_allowed');
      await open({ groups, userinfo: 'always' });
      expect(await codeFor({ groups: [] }, { groups })).to.equal(undefined);
      expect(await codeFor({ groups }, { groups: [] })).to.equal('not_allowed');
    });

    it('finds the claim by its name, and then by its path', async () => {
      await open({ groups, groupsClaim: 'access.my.app.roles' });
      const nested = { access: { 'my.app': { roles: groups } } };
      expect(await codeFor({ 'access.my.app.roles': groups })).to.equal(undefined);
      expect(await codeFor(nested)).to.equal(undefined);
      expect(await codeFor({ ...nested, 'access.my.app.roles': [] })).to.equal('not_allowed');
      expect(await codeFor({ access: { other: { roles: groups } } })).to.equal('not_allowed');
    });

    it('cannot be switched off by mistake', () => {
      for (const value of [undefined, null, [], 'Staff', [''], [undefined]]) {
        expect(create({ groups: value })).to.throw(/option "groups"/);
      }
      expect(create({ groupsClaim: 'roles' })).to.throw(/needs the option "groups"/);
    });
  });

  describe('the option "algorithms"', () => {
    const signBy = (secret) =>
      (provider.signer = { alg: 'HS256', privateKey: Buffer.from(secret) });

    it('is named, with the other cure, when the provider signs with the client secret', async () => {
      for (const options of [{}, { clientSecret: undefined }]) {
        await open(options);
        signBy(CLIENT.clientSecret);
        const { error } = (await site.signIn()).json;
        expect(error.code).to.equal('misconfigured');
        expect(error.message).to.match(/signing key.*algorithms: \['HS256'\]/);
      }
    });

    it('accepts HS256 by the client secret alone, and fetches no keys for it', async () => {
      await open({ algorithms: ['HS256'] });
      expect(await signInCode()).to.equal('token_invalid');
      signBy(JSON.stringify(provider.keys[0].jwk));
      expect(await signInCode()).to.equal('token_invalid');
      signBy(CLIENT.clientSecret);
      expect(await signInCode()).to.equal(undefined);
      expect(provider.count('jwks')).to.equal(0);
    });

    it('takes only what can be checked', () => {
      for (const algorithms of [[], 'RS256', ['none'], ['rs256']]) {
        expect(create({ algorithms })).to.throw(/option "algorithms"/);
      }
      expect(create({ algorithms: ['HS256'], clientSecret: undefined })).to.throw(/clientSecret/);
    });
  });
});
