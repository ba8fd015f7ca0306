import { expect } from 'chai';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { appSecretProof } from '../../../strategies/providers/meta.js';
import { codeOf } from '../../support/app.js';
import { closingAfterEach } from '../../support/http.js';
import { discord } from './dialects/discord.js';
import { facebook, graphError, urlsAt } from './dialects/facebook.js';
import { instagram } from './dialects/instagram.js';
import { line, signedWith } from './dialects/line.js';
import { linkedin } from './dialects/linkedin.js';
import { pinterest } from './dialects/pinterest.js';
import { GROUP_BLOG, tumblr, tumblrOAuth1, UUID, wrapped } from './dialects/tumblr.js';
import { twitterOAuth1, x } from './dialects/x.js';
import { zalo } from './dialects/zalo.js';
import { CLIENT, inBody, PUBLISHED_KEY, signedByKey } from './support/oauth2.js';
import { startSite } from './support/site.js';

describe("providers' own ways", () => {
  const closing = closingAfterEach();
  const open = async (subject, options, dialect) =>
    closing(await startSite(subject, options, { dialect }));

  /** The key, or else the code of what stopped the sign-in. */
  async function outcome(...settings) {
    const reply = await (await open(...settings)).signIn();
    return reply.json.user?.id ?? codeOf(reply);
  }

  async function identityAt(...settings) {
    const site = await open(...settings);
    expect((await site.signIn()).status).to.equal(200);
    return site.identity;
  }

  describe('Facebook', () => {
    it('makes the known appsecret_proof', () => {
      expect(appSecretProof('access-token', 'app-secret')).to.equal(
        'dbf9c72b4c8f56924f8e07138f6d465c69cb5c9dbca908ce1403e993e1a5f799',
      );
    });

    it('calls the version of the API that the app chose', async () => {
      const key = await outcome(facebook, { apiVersion: 'v26.0' }, { urls: urlsAt('v26.0') });
      expect(key).to.equal(facebook.expected.key);
      const error = await open(facebook, { apiVersion: '26' }).catch((thrown) => thrown);
      expect(error.message).to.include('"apiVersion" must have the form');
    });

    it('takes a user who has removed the app for one who must sign in again', async () => {
      const refusal = graphError(412, 'User has not installed the application');
      const dialect = { accessTokenIn: () => undefined, badToken: refusal };
      expect(await outcome(facebook, {}, dialect)).to.equal('token_invalid');
    });

    it('reports a refusal that has no `error`', async () => {
      const cancel = { error_code: '1349048', error_message: 'The app is not set up' };
      const reply = await (await open(facebook, {}, { cancel })).signIn({ cancel: true });
      expect(codeOf(reply)).to.equal('access_denied');
    });

    for (const [number, message, code] of [
      [101, 'Missing parameter.', 'misconfigured'],
      [191, "The domain of this URL isn't included in the app's domains.", 'misconfigured'],
      [1, 'An unknown error occurred', 'provider_unavailable'],
      [9, 'Too many calls', 'provider_unavailable'],
      [17, 'User request limit reached', 'provider_unavailable'],
    ]) {
      it(`takes error ${number} for ${code}`, async () => {
        const routes = [
          ['token', 'POST', urlsAt('v25.0').token, () => graphError(number, message)],
        ];
        expect(await outcome(facebook, {}, { routes })).to.equal(code);
      });
    }
  });

  describe('Instagram', () => {
    const scope = ['instagram_business_basic', 'instagram_business_manage_comments'];
    const bare = ({ access_token }) =>
      `{"access_token":"${access_token}","user_id":17841400000000001,` +
      `"permissions":${JSON.stringify(scope)}}`;

    it('reads both shapes of the token reply alike', async () => {
      for (const dialect of [{}, { tokenReply: bare }]) {
        const { key, tokens } = await identityAt(instagram, { tokens: true, scope }, dialect);
        expect(key).to.equal(instagram.expected.key);
        expect(tokens.scope).to.eql(scope);
      }
    });

    it('reads a profile that is wrapped in a list', async () => {
      const user = (...args) => ({ data: [instagram.dialect.user(...args)] });
      expect(await outcome(instagram, {}, { user })).to.equal(instagram.expected.key);
    });

    it('refuses an ID that JSON would round', async () => {
      const user = () => '{"id":26012345678901233}';
      expect(await outcome(instagram, {}, { user })).to.equal('provider_error');
    });
  });

  describe('LINE', () => {
    it('refuses HS256 with any key but the channel secret', async () => {
      for (const secret of ['the secret of another channel', JSON.stringify(PUBLISHED_KEY)]) {
        expect(await outcome(line, {}, { sign: signedWith(secret) })).to.equal('token_invalid');
      }
    });

    it('takes ES256 by a published key, and no other algorithm', async () => {
      const { publicKey, privateKey } = await generateKeyPair('ES256');
      const keys = [{ ...(await exportJWK(publicKey)), kid: 'app' }, PUBLISHED_KEY];
      const sign = (claims) =>
        new SignJWT(claims).setProtectedHeader({ alg: 'ES256', kid: 'app' }).sign(privateKey);
      expect(await outcome(line, {}, { keys, sign })).to.equal(line.expected.key);
      expect(await outcome(line, {}, { keys, sign: signedByKey })).to.equal('token_invalid');
    });

    it('takes SERVER_ERROR in the callback for an outage', async () => {
      const site = await open(line, {}, { cancel: { error: 'SERVER_ERROR' } });
      expect(codeOf(await site.signIn({ cancel: true }))).to.equal('provider_unavailable');
    });
  });

  describe('LinkedIn', () => {
    const claims = () => ({ iss: 'https://www.linkedin.com/oauth', sub: 'aB3xYz9Q' });

    it('completes the profile from userinfo', async () => {
      const { profile } = await identityAt(linkedin, { profile: true }, { claims });
      expect(profile).to.include(linkedin.expected.profile);
    });

    it("refuses HS256, which is LINE's alone", async () => {
      const sign = signedWith(CLIENT.clientSecret);
      expect(await outcome(linkedin, {}, { sign })).to.equal('token_invalid');
    });
  });

  describe('Pinterest', () => {
    it('never takes the user name for a missing ID', async () => {
      const user = () => ({ username: 'adapark' });
      expect(await outcome(pinterest, {}, { user })).to.equal('provider_error');
    });

    it("prefers a business's name, and separates scopes by commas", async () => {
      const user = () => ({ id: '1', username: 'adapark', business_name: 'Park Prints' });
      const options = { profile: true, scope: 'boards:read' };
      const { profile } = await identityAt(pinterest, options, { user });
      expect(profile.displayName).to.equal('Park Prints');
    });

    it('asks for continuous refresh only when told to', async () => {
      for (const continuousRefresh of [undefined, true]) {
        const site = await open(pinterest, { continuousRefresh });
        await site.signIn();
        expect(site.calls[0].body.includes('continuous_refresh=true')).to.equal(
          !!continuousRefresh,
        );
      }
    });
  });

  describe('Tumblr', () => {
    const withBlogs = (...blogs) => ({ user: () => wrapped({ user: { name: 'adapark', blogs } }) });
    const blogInfo = (blog) => {
      const url = 'https://api.tumblr.com/v2/blog/adapark.tumblr.com/info';
      const route = ['GET', url, () => [200, wrapped({ blog })]];
      return { routes: [['blog', ...route]], api: [route] };
    };

    for (const subject of [tumblr, tumblrOAuth1]) {
      it(`looks up a uuid that ${subject.name}'s user info lacks`, async () => {
        const blogs = withBlogs(GROUP_BLOG, { name: 'adapark', primary: true });
        const key = await outcome(subject, {}, { ...blogs, ...blogInfo({ uuid: UUID }) });
        expect(key).to.equal(`tumblr:${UUID}`);
      });
    }

    it('keeps the key when the blog is renamed', async () => {
      const blogs = withBlogs({ name: 'renamed', primary: true, uuid: UUID });
      expect(await outcome(tumblr, {}, blogs)).to.equal(`tumblr:${UUID}`);
    });

    it("takes neither a name nor a shared blog's uuid for the ID", async () => {
      const dialect = { ...withBlogs(GROUP_BLOG), ...blogInfo({ name: 'adapark' }) };
      expect(await outcome(tumblr, {}, dialect)).to.equal('provider_error');
    });
  });

  describe('X', () => {
    it('is told which kind of token to revoke', async () => {
      const site = await open(x);
      for (const kind of ['at', 'rt']) {
        const token = Buffer.from(`c2VjcmV0:1622147743914:1:1:${kind}:1`).toString('base64url');
        await site.client.revoke(token);
      }
      const hints = site.calls.map(({ body }) => new URLSearchParams(body).get('token_type_hint'));
      expect(hints).to.eql(['access_token', 'refresh_token']);
    });

    it('serves a public client', async () => {
      const isClient = ({ form, headers }) =>
        form.client_id === CLIENT.clientID && !form.client_secret && !headers.authorization;
      expect(await outcome(x, { clientSecret: undefined }, { isClient })).to.equal(x.expected.key);
    });

    it("sends a confidential client's secret in the body when told to", async () => {
      const key = await outcome(x, { clientAuth: 'body' }, { isClient: inBody });
      expect(key).to.equal(x.expected.key);
    });

    it('refuses a reply with status 200 that has only errors', async () => {
      const user = () => ({ errors: [{ title: 'Forbidden', detail: 'User has been suspended' }] });
      expect(await outcome(x, {}, { user })).to.equal('provider_error');
    });

    it('does not ask for the address with a token that lacks its scope', async () => {
      const site = await open(x, { tokens: true });
      await site.signIn();
      const profile = await site.client.fetchProfile(site.identity.tokens);
      expect(profile).to.include({ username: 'adapark', emailVerified: false });
    });

    it('passes the access type and the login hint on under OAuth 1.0a', async () => {
      const site = await open(twitterOAuth1, { accessType: 'read' });
      site.app.routeOptions = { loginHint: 'adapark' };
      expect((await site.signIn()).status).to.equal(200);
      expect(site.calls[0].url.search).to.equal('?x_auth_access_type=read');
      expect(site.asked).to.have.keys('oauth_token', 'screen_name');
    });
  });

  describe('Zalo', () => {
    it('explains the refusal of a server outside Vietnam', async () => {
      const user = () => ({ error: -501, message: 'Personal information is limited' });
      const { error } = (await (await open(zalo, {}, { user })).signIn()).json;
      expect(error.code).to.equal('provider_error');
      expect(error.message).to.include('Vietnam');
    });

    it('takes any other number for a failure, even beside an ID', async () => {
      const user = () => ({ error: 10002, message: 'Unknown exception', id: '1' });
      expect(await outcome(zalo, {}, { user })).to.equal('provider_error');
    });
  });

  describe('Discord', () => {
    it('reports an unverified address, and the stock picture of an old tag', async () => {
      const user = () => ({
        id: '1',
        discriminator: '1337',
        email: 'a@b.example',
        verified: false,
      });
      const { profile } = await identityAt(discord, { profile: true }, { user });
      expect(profile).to.include({
        emailVerified: false,
        avatar: 'https://cdn.discordapp.com/embed/avatars/2.png',
      });
    });
  });
});
