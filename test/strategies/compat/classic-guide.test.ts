// What the migration guide says about apps that need more than a new import.
import { expect } from 'chai';
import * as classicEntry from 'passport-signin/classic';
import { pageOf, run } from '../pages.js';
import { classic, classicApps, originals } from './classic-app.js';

const { compiled } = await pageOf('migrating.md');

describe('the migration guide', () => {
  const suite = classicApps();
  const recipe = compiled('class PackagedStrategy');
  const modules = { 'passport-signin/classic': classicEntry };

  it('shows a package the state before the strategy runs, and still signs in', async () => {
    const names = { modules, app: { get() {} } };
    const google = run(recipe, names, 'PackagedStrategy');
    const app = await suite.start({ google }, 'google', { route: { state: 'nonce=7&env=dev' } });
    run(recipe, { modules, app: app.router, strategy: app.strategy });
    const seen = [];
    app.router.get('/auth/google/callback', (req, _res, next) => {
      seen.push(req.query.state);
      next();
    });

    expect((await app.signIn()).status).to.equal(200);
    const stranger = await app.visitor().get(await app.consent(app.visitor()));
    expect(stranger.status).to.equal(401);
    expect(seen).to.eql(['nonce=7&env=dev', undefined]);
  });

  it("is right that GitHub and GitLab get a route's prompt, unlike before", async () => {
    for (const name of ['github', 'gitlab']) {
      const promptOf = async (kind) =>
        (await (await suite.start(kind, name, { route: { prompt: 'consent' } })).asked()).prompt;
      expect([await promptOf(originals), await promptOf(classic)]).to.eql([undefined, 'consent']);
    }
  });

  it('names fields of a Google profile that exist', async () => {
    const profiles = [];
    const options = { ...suite.options.google, callbackURL: '/auth/google/callback' };
    const app = await suite.start(classic, 'google');
    app.passport.use(
      new classic.google(options, (_access, _refresh, profile, done) => {
        profiles.push(profile);
        done(null, false);
      }),
    );
    await app.signIn();
    expect(profiles[0]).to.include.keys('emails', 'photos');
    const fields = ['hd', 'picture', 'email', 'email_verified', 'given_name', 'family_name'];
    expect(profiles[0]._json).to.include.keys(fields);
  });
});
