import { expect } from 'chai';
import GitHub1 from 'passport-github';
import GoogleBoth from 'passport-google-oauth';
import { GitHubStrategy, GoogleStrategy } from 'passport-signin/classic';
import { codeOf } from '../../support/app.js';
import { watchingWarnings } from '../../support/warnings.js';
import { classic, classicApps, originals } from './classic-app.js';

describe('subclasses and other forms of the originals, on /classic', () => {
  const suite = classicApps();
  const { same } = suite;
  const warnings = watchingWarnings();
  const profileOf = async (app, form) => (await app.signIn(form), app.calls[0].at(-1));

  it("has each class as its own Strategy, as the originals' exports do", () => {
    for (const Class of [...Object.values(originals), ...Object.values(classic)]) {
      expect(Class.Strategy).to.equal(Class);
    }
  });

  it("lets authenticate call Passport's actions", async () => {
    const extend = (Base) =>
      class extends Base {
        authenticate(req, options) {
          if (req.query.do === 'error') return this.error(new Error('Closed'));
          if (req.query.do === 'fail') return this.fail({ message: 'No' }, 403);
          super.authenticate(req, { ...options, state: req.query.do });
        }
      };
    const seen = await same('google', { extend }, async (app) => {
      const visitor = app.visitor();
      const [erred, failed] = [
        await visitor.get('/auth/google?do=error'),
        await visitor.get('/auth/google?do=fail'),
      ];
      const { status } = await visitor.get(
        await app.consent(visitor, undefined, '/auth/google?do=go'),
      );
      return [erred.json.error.message, failed.status, status, app.queries.at(-1).state];
    });
    expect(seen).to.deep.equal(['Closed', 403, 200, 'go']);
  });

  it("lets authorizationParams copy all the route's options", async () => {
    const extend = (Base) =>
      class extends Base {
        authorizationParams(options) {
          const own = { response_type: 'code', redirect_uri: '/ignored', access_type: 'offline' };
          return { ...options, ...own, nested: {} };
        }
      };
    const route = { scope: ['email'], session: false, state: 'pro' };
    const seen = await same('google', { extend, route }, async (app) => {
      const { scope, access_type, redirect_uri } = await app.asked();
      return [scope, access_type, redirect_uri.replace(app.url, ''), (await app.signIn()).status];
    });
    expect(seen).to.deep.equal(['email', 'offline', '/auth/google/callback', 200]);
  });

  it('lets authorizationParams replace no part of PKCE', async () => {
    const app = await suite.start(classic, 'github');
    app.strategy.authorizationParams = () => ({ code_challenge_method: 'plain' });
    expect(codeOf(await app.visitor().get('/auth/github'))).to.equal('misconfigured');
  });

  it('gives verify what an override of userProfile adds through _oauth2.get', async () => {
    const extend = (Base) =>
      class extends Base {
        userProfile(token, done) {
          super.userProfile(token, (error, profile) => {
            if (error) return done(error);
            this._oauth2.get(suite.options.github.userEmailURL, token, (error, body, res) =>
              done(error, { ...profile, more: JSON.parse(body), status: res.statusCode }),
            );
          });
        }
      };
    const setup = { extend, options: { scope: ['user:email'] } };
    const profile = await same('github', setup, profileOf);
    expect(profile).to.include({ username: 'ada', status: 200 });
    expect(profile.more[0].email).to.equal('ada@mail.example');
  });

  it("signs nobody in when the app's userProfile refuses", async () => {
    const error = new Error('Not in the company');
    const seen = await same('gitlab', {}, async (app) => {
      app.strategy.userProfile = (_token, done) => done(error);
      await app.signIn();
      return [app.errors[0] === error, app.calls];
    });
    expect(seen).to.deep.equal([true, []]);
  });

  it("takes the place of passport-google-oauth's OAuth2Strategy", async () => {
    const before = await suite.start({ google: GoogleBoth.OAuth2Strategy }, 'google');
    const after = await suite.start(classic, 'google');
    expect(await profileOf(after)).to.deep.equal(await profileOf(before));
  });

  it('takes the place of passport-github, with allRawEmails for its list of addresses', async () => {
    const profileBy = async (github, options) =>
      profileOf(await suite.start({ github }, 'github', { options }), { username: 'grace' });
    const { nodeId, ...after } = await profileBy(GitHubStrategy);
    expect(after).to.deep.equal(await profileBy(GitHub1));

    // The original is no control here: it asks with the token in the query, which the mock refuses.
    const { emails } = await profileBy(GitHubStrategy, { scope: 'user:email', allRawEmails: true });
    expect(emails[0]).to.include({ value: 'grace@mail.example', primary: true, verified: true });
  });

  describe('names the change', () => {
    const build = (Class = GitHubStrategy) =>
      new Class({ clientID: 'a', clientSecret: 'b' }, () => {});

    it('for tokenParams at start-up, or else at the first request', async () => {
      const Subclass = class extends GoogleStrategy {
        tokenParams() {}
      };
      expect(() => build(Subclass)).to.throw('tokenParams is never called');
      const app = await suite.start(classic, 'google');
      app.strategy.tokenParams = () => ({});
      expect((await app.visitor().get('/auth/google')).json.error.message).to.include(
        'tokenParams',
      );
    });

    it('for a replaced part of _oauth2, at once', () => {
      const { _oauth2 } = build();
      expect(() => (_oauth2._accessTokenUrl = '/token')).to.throw('Use the option "tokenURL"');
      expect(() => (_oauth2.getOAuthAccessToken = () => {})).to.throw('Use the option "fetch"');
    });

    it("for an assignment to one of the originals' private fields", async () => {
      const app = await suite.start(classic, 'google');
      app.strategy._callbackURL = '/other';
      await Promise.all([app.asked(), app.asked()]);
      expect(await warnings(/_callbackURL.*route option "callbackURL"/)).to.have.length(1);
    });
  });
});
