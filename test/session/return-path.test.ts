import { expect } from 'chai';
import fc from 'fast-check';
import { localPath } from '../../lib/session/return-path.js';
import { closingAfterEach } from '../support/http.js';
import { startSite } from '../support/stand-in.js';

const FOREIGN = [
  'https://evil.example',
  '//evil.example',
  '/\\evil.example',
  '/\t/evil.example',
  '/.//evil.example',
  '/a/..//evil.example',
  '/a\r\nSet-Cookie: x=1',
  'javascript:alert(1)',
  'notes',
  `/${'a'.repeat(2000)}`,
];

describe('return paths', () => {
  const closing = closingAfterEach();
  let site, ada;

  async function open(callbackOptions = {}) {
    site = closing(await startSite());
    ada = site.app.visitor();
    const { router, passport } = site.app;
    const options = { successReturnToOrRedirect: '/home', ...callbackOptions };
    router.get('/auth/oidc/callback', passport.authenticate('oidc', options));
    router.get('/remember', (req, res) => {
      Object.assign(req.session, req.query);
      res.end();
    });
  }
  const landing = async (returnTo) => {
    const query = returnTo === undefined ? '' : `?${new URLSearchParams({ returnTo })}`;
    return (await site.signIn(ada, { path: `/auth/oidc${query}` })).location;
  };

  for (const keepSessionInfo of [false, true]) {
    it(`lands there once, with a new session ID (keepSessionInfo: ${keepSessionInfo})`, async () => {
      await open({ keepSessionInfo });
      await ada.get('/remember?returnTo=/stale');
      const before = ada.cookies.get('connect.sid');
      expect(await landing('/reports/7?tab=2')).to.equal('/reports/7?tab=2');
      expect(ada.cookies.get('connect.sid')).not.to.equal(before);
      expect(await landing()).to.equal('/home');
    });

    it(`checks a path that other middleware left (keepSessionInfo: ${keepSessionInfo})`, async () => {
      await open({ keepSessionInfo });
      await ada.get('/remember?returnTo=/reports/7');
      expect(await landing()).to.equal('/reports/7');
      await ada.get('/remember?returnTo=//evil.example');
      expect(await landing()).to.equal('/home');
    });
  }

  it("works with the app's own serializer", async () => {
    await open();
    site.app.passport._serializers = [(user, done) => done(null, user.id)];
    expect(await landing('/reports/7')).to.equal('/reports/7');
  });

  it("prefers the route's own", async () => {
    await open();
    site.app.routeOptions = { returnTo: '/settings' };
    expect(await landing('/reports/7')).to.equal('/settings');
  });

  it('comes back with a failure, for the next try', async () => {
    site = closing(await startSite());
    ada = site.app.visitor();
    const callback = await site.begin(ada, { path: '/auth/oidc?returnTo=/reports/7' });
    const { failure } = (await ada.get(`${callback}&error=access_denied`)).json;
    expect(failure).to.include({ code: 'access_denied', returnTo: '/reports/7' });
  });

  it('drops whatever is not a path on this site', async () => {
    await open();
    for (const text of FOREIGN) expect(await landing(text), text).to.equal('/home');
    const repeated = await site.signIn(ada, { path: '/auth/oidc?returnTo=/a&returnTo=/b' });
    expect(repeated.location).to.equal('/home');
  });

  it('makes any other path fit for a header', () => {
    expect(localPath('/notes/é 😀?q=a\\b%20c#top')).to.equal(
      '/notes/%C3%A9%20%F0%9F%98%80?q=a%5Cb%20c#top',
    );
  });

  it('resolves to this site whatever its text', () => {
    const piece = fc.oneof(
      fc.constantFrom(
        '/',
        '//',
        '\\',
        '.',
        '..',
        '%2e',
        '%2f',
        '\t',
        '\n',
        '@',
        ':',
        '?',
        '#',
        '\ud800',
      ),
      fc.string({ unit: 'binary', maxLength: 3 }),
      fc.constant('evil.example'),
    );
    const text = fc.array(piece, { maxLength: 7 }).map((pieces) => `/${pieces.join('')}`);
    let accepted = 0;
    fc.assert(
      fc.property(fc.oneof(text, fc.anything()), (value) => {
        const path = localPath(value);
        if (path === undefined) return;
        accepted++;
        const url = new URL(path, 'https://app.example/auth/callback');
        expect(url.origin).to.equal('https://app.example');
        expect(url.pathname).not.to.match(/^\/\//);
        expect(path).to.match(/^\/[!-~]*$/);
      }),
      { seed: 1, numRuns: 5000 },
    );
    expect(accepted).to.be.above(500);
  });
});
