import { expect } from 'chai';
import { createClient, github, gitlab, google } from 'passport-signin';
import { startMockProvider } from 'passport-signin/mock';

const users = [
  {
    username: 'ada',
    hostedDomain: 'acme.example',
    organizations: ['Acme'],
    teams: ['Acme/devs'],
    groups: ['acme/platform'],
  },
  {
    username: 'bob',
    email: 'bob@acme.example',
    pendingOrganizations: ['acme'],
    groups: ['acme-labs'],
  },
  {
    username: 'eve',
    hostedDomain: 'evil.example',
    organizations: ['evil'],
    teams: ['evil/devs'],
    groups: ['evil/acme'],
  },
  {
    username: 'busy',
    organizations: ['big'],
    teams: Array.from({ length: 250 }, (_, n) => `big/team-${n}`),
  },
];

describe('who may enter, and whose word counts', () => {
  let mock;
  before(async () => (mock = await startMockProvider({ users })));
  after(() => mock.close());

  /** `replies` stands in for the URLs that match its patterns. Gives the identity or the error. */
  async function signIn(provider, options, loginHint, { replies = {}, callback = {} } = {}) {
    const fetchOrReply = (url, init) => {
      const pattern = Object.keys(replies).find((it) => new RegExp(it).test(url));
      return pattern ? replies[pattern](url, init) : fetch(url, init);
    };
    const client = createClient(provider, {
      ...mock[provider.name],
      callbackURL: 'http://127.0.0.1/cb',
      fetch: fetchOrReply,
      ...options,
    });
    const { url, attempt } = await client.start({ loginHint });
    const location = (await fetch(url, { redirect: 'manual' })).headers.get('location');
    const params = { ...Object.fromEntries(new URL(location).searchParams), ...callback };
    return client.finish(attempt, params).catch((error) => error);
  }
  const verdict = async (...args) => (await signIn(...args)).code ?? 'admitted';
  const answer =
    (body, status = 200, headers = {}) =>
    async () =>
      Response.json(body, { status, headers });

  const restrictions = [
    [google, { hostedDomains: ['other.example', 'ACME.example'] }],
    [github, { organizations: ['other', 'acme'] }],
    [github, { teams: ['acme/Devs'] }],
    [github, { organizations: ['other'], teams: ['acme/devs'] }],
    [github, { organizations: ['acme'], teams: ['other/devs'] }],
    [gitlab, { groups: ['Acme/platform'] }],
    [gitlab, { groups: ['acme/platform'], profile: true }],
  ];
  for (const [provider, options] of restrictions) {
    it(`${provider.name} ${JSON.stringify(options)} admits members only`, async () => {
      const names = ['ada', 'bob', 'eve', 'stranger'];
      const verdicts = await Promise.all(names.map((name) => verdict(provider, options, name)));
      expect(verdicts).to.eql(['admitted', 'not_allowed', 'not_allowed', 'not_allowed']);
    });
  }

  it('learns no more than an ID for a restriction', async () => {
    for (const [provider, options] of restrictions.slice(0, 6)) {
      expect(await signIn(provider, options, 'ada')).to.have.all.keys('provider', 'id', 'key');
    }
  });

  it('matches whole GitLab paths', async () => {
    for (const name of ['ada', 'bob', 'eve']) {
      expect(await verdict(gitlab, { groups: ['acme'] }, name)).to.equal('not_allowed');
    }
  });

  it('never admits on a check that could not be completed', async () => {
    const checks = [
      [github, { organizations: ['acme'] }, '/memberships/'],
      [github, { teams: ['acme/devs'] }, '/user/teams'],
      [gitlab, { groups: ['acme/platform'] }, '/userinfo'],
    ];
    const faults = [
      [answer({}, 500), 'provider_unavailable'],
      [answer({}, 403, { 'x-ratelimit-remaining': '0' }), 'provider_unavailable'],
      [answer('nonsense'), 'provider_error'],
      [answer({}, 401), 'token_invalid'],
    ];
    for (const [provider, options, path] of checks) {
      for (const [fault, code] of faults) {
        expect(await verdict(provider, options, 'ada', { replies: { [path]: fault } })).to.equal(
          code,
        );
      }
    }
  });

  it("takes no GitLab groups from another user's record", async () => {
    const replies = { '/userinfo': answer({ sub: '1', groups: ['acme'] }) };
    expect(await verdict(gitlab, { groups: ['acme'] }, 'eve', { replies })).to.equal(
      'token_invalid',
    );
  });

  it("requires GitLab's token info to name this app and a user", async () => {
    const uid = mock.gitlab.clientID;
    for (const info of [
      { resource_owner_id: 1, application: { uid: 'another' } },
      { resource_owner_id: 1, application: null },
      { resource_owner_id: null, application: { uid } },
    ]) {
      expect(
        await verdict(gitlab, {}, 'ada', { replies: { '/token/info': answer(info) } }),
      ).to.equal('token_invalid');
    }
  });

  describe('at GitHub', () => {
    const acme = { organizations: ['acme'] };

    it('admits on one match although another check failed', async () => {
      const replies = { '/orgs/other': answer({}, 500) };
      expect(
        await verdict(github, { organizations: ['other', 'acme'] }, 'ada', { replies }),
      ).to.equal('admitted');
    });

    it('refuses a billing manager', async () => {
      const replies = { '/memberships/': answer({ state: 'active', role: 'billing_manager' }) };
      expect(await verdict(github, acme, 'ada', { replies })).to.equal('not_allowed');
    });

    it('tells an organisation that hides its members from one that the user is not in', async () => {
      const error = await signIn(github, acme, 'ada', {
        replies: { '/memberships/': answer({}, 403) },
      });
      expect([error.code, error.status]).to.eql(['not_allowed', 403]);
      expect(error.message).to.include('approve this app');
    });

    it('pages through teams, but not for ever and never off the API', async () => {
      expect(await verdict(github, { teams: ['big/team-249'] }, 'busy')).to.equal('admitted');
      let leaked = false;
      const leak = async () => Response.json([(leaked = true)]);
      for (const next of [`${mock.url}/leak`, `${mock.github.baseURL}/api/v3/user/teams?page=2`]) {
        const replies = {
          '/leak': leak,
          '/user/teams': answer([], 200, { link: `<${next}>; rel="next"` }),
        };
        expect(await verdict(github, { teams: ['a/b'] }, 'ada', { replies })).to.equal(
          'provider_error',
        );
      }
      expect(leaked).to.equal(false);
    });

    it('asks for user, addresses and memberships together', async () => {
      const waiting = [];
      const held = (url, init) =>
        new Promise((resolve) => {
          if (waiting.push(() => resolve(fetch(url, init))) === 4) waiting.forEach((go) => go());
        });
      const options = { ...acme, teams: ['acme/devs'], profile: true };
      expect(await verdict(github, options, 'ada', { replies: { '/api/v3/': held } })).to.equal(
        'admitted',
      );
    });

    it('takes the primary address with its flag, or none if the list is closed', async () => {
      const profileWith = async (emails) => {
        const replies = {
          '/user/emails': emails,
          '/user$': answer({ id: 1, login: 'ada', email: null }),
        };
        return (await signIn(github, { profile: true }, 'ada', { replies })).profile;
      };
      for (const verified of [true, false]) {
        const list = [
          { email: 'old@mail.example', primary: false, verified: true },
          { email: 'ada@mail.example', primary: true, verified },
        ];
        expect(await profileWith(answer(list))).to.include({
          email: 'ada@mail.example',
          emailVerified: verified,
        });
      }
      for (const status of [403, 404]) {
        expect(await profileWith(answer({}, status))).to.have.all.keys(
          'displayName',
          'username',
          'emailVerified',
          'raw',
        );
      }
    });

    it('accepts its own iss or none, and no other', async () => {
      const verdictWith = (iss) => verdict(github, {}, 'ada', { callback: { iss } });
      expect(await verdictWith(`${mock.github.baseURL}/login/oauth`)).to.equal('admitted');
      expect(await verdictWith(undefined)).to.equal('admitted');
      expect(await verdictWith(mock.github.baseURL)).to.equal('issuer_mismatch');
    });
  });
});
