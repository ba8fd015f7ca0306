import { request } from 'node:http';
import { expect } from 'chai';
import { GitHubStrategy, hashPassword, LocalStrategy } from 'passport-signin';
import { startMockProvider } from 'passport-signin/mock';
import { RateLimiterMemory } from 'rate-limiter-flexible';
import { codeOf, startApp } from '../support/app.js';
import { closingAfterEach, serve, Visitor } from '../support/http.js';

describe('behind a proxy', () => {
  const closing = closingAfterEach();

  /** Forwards as nginx does for a visitor at `address`, who came over `protocol`. */
  async function visitorThroughProxy(app, { address = '192.0.2.1', protocol } = {}) {
    const proxy = await serve((req, res) => {
      const headers = {
        ...req.headers,
        'x-forwarded-for': [req.headers['x-forwarded-for'] ?? [], address].flat().join(', '),
        ...(protocol && { 'x-forwarded-proto': protocol }),
      };
      const answer = (reply) => reply.pipe(res.writeHead(reply.statusCode, reply.headers));
      req.pipe(request(app.url + req.url, { method: req.method, headers }, answer));
    });
    return new Visitor(closing(proxy).url);
  }

  describe('a sign-in with a secure cookie', () => {
    async function signIn(trust, protocol) {
      const mock = closing(await startMockProvider());
      const app = closing(await startApp({ sessionOptions: { cookie: { secure: true } } }));
      app.express.set('trust proxy', trust);
      app.routeOptions = { loginHint: 'ada' };
      const visitor = await visitorThroughProxy(app, { protocol });
      const callbackURL = `${visitor.site}/auth/github/callback`;
      app.use(GitHubStrategy, 'github', { ...mock.github, callbackURL });
      return visitor.follow('/auth/github');
    }

    it('succeeds when the proxy is trusted and names the protocol', async () => {
      expect((await signIn(1, 'https')).json.user.id).to.match(/^mock-github:/);
    });

    it('fails with session_lost when the proxy is not trusted', async () => {
      expect(codeOf(await signIn(false, 'https'))).to.equal('session_lost');
    });

    it('is misconfigured when the proxy names no protocol', async () => {
      expect(codeOf(await signIn(1))).to.equal('misconfigured');
    });
  });

  describe('the throttle', () => {
    /** Whether a visitor's failure locks out a neighbour, and themselves with a forged header. */
    async function lockedOut(trust) {
      const app = closing(await startApp());
      app.express.set('trust proxy', trust);
      const user = { id: 1, passwordHash: await hashPassword('right', { cost: 4 }) };
      const throttle = { perNameAndAddress: new RateLimiterMemory({ points: 1, duration: 60 }) };
      app.passport.use(new LocalStrategy({ findUser: () => user, cost: 4, throttle }));
      const isThrottled = async (address, password, headers) => {
        const visitor = await visitorThroughProxy(app, { address });
        const form = { username: 'ada', password };
        return codeOf(await visitor.post('/auth/local', { form, headers })) === 'throttled';
      };

      await isThrottled('192.0.2.1', 'wrong');
      return {
        neighbour: await isThrottled('192.0.2.2', 'right'),
        forger: await isThrottled('192.0.2.1', 'right', { 'x-forwarded-for': '198.51.100.1' }),
      };
    }

    it('tells visitors apart when one proxy is trusted', async () => {
      expect(await lockedOut(1)).to.deep.equal({ neighbour: false, forger: true });
    });

    it('counts all visitors as one when none is', async () => {
      expect(await lockedOut(false)).to.deep.equal({ neighbour: true, forger: true });
    });

    it('lets a visitor choose an address when all are', async () => {
      expect(await lockedOut(true)).to.deep.equal({ neighbour: false, forger: false });
    });
  });
});
