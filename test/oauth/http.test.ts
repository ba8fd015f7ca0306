import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTLSServer } from 'node:https';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { Agent, fetch as undiciFetch, ProxyAgent } from 'undici';
import { codeOf } from '../support/app.js';
import { closingAfterEach, serve } from '../support/http.js';
import { needProgram } from '../support/programs.js';
import { CLIENT, startSite, startStandIn } from '../support/stand-in.js';

const STEPS = { discovery: 'discovery', token: 'token', jwks: 'signing key', userinfo: 'user' };

describe('calls to providers', () => {
  const closing = closingAfterEach();

  /** Signs in while one endpoint misbehaves. Gives the reply that ended it. */
  async function signInWhile(endpoint, handler, options) {
    const site = closing(await startSite({ options: { profile: true, ...options } }));
    site.provider.on[endpoint] = handler;
    const ada = site.app.visitor();
    const start = await ada.get('/auth/oidc');
    const reply = start.location ? await ada.get(site.provider.approve(start.location)) : start;
    return { ...reply, site, outcome: [reply.status, codeOf(reply)] };
  }

  for (const [endpoint, step] of Object.entries(STEPS)) {
    describe(`the ${step} request`, () => {
      it('has a deadline over headers and body, names the step, and closes the socket', async () => {
        for (const begin of [() => {}, (res) => res.write('{"slow":')]) {
          let closed;
          const hang = (_req, res) => {
            closed = once(res, 'close');
            begin(res);
          };
          const { outcome, json } = await signInWhile(endpoint, hang, { timeout: 700 });
          expect(outcome).to.eql([504, 'provider_unavailable']);
          expect(json.error.message).to.include(`${step} request`);
          await closed;
        }
      });

      it('follows no redirect', async () => {
        let followed = false;
        const elsewhere = closing(await serve((_req, res) => res.end(String((followed = true)))));
        const { outcome } = await signInWhile(endpoint, (_req, res) =>
          res.redirect(307, elsewhere.url),
        );
        expect([...outcome, followed]).to.eql([502, 'provider_error', false]);
      });

      it('tells an outage or rate limit from a refusal, and is not retried', async () => {
        const outages = [
          (_req, res) => res.status(503).send('<h1>Down</h1>'),
          (_req, res) => res.status(429).send('Retry later'),
          (_req, res) => res.status(403).set('x-ratelimit-remaining', '0').json({}),
          (_req, res) => res.status(403).json({ message: 'A secondary rate limit was exceeded' }),
          (req) => req.socket.destroy(),
        ];
        for (const outage of outages) {
          const { outcome, site } = await signInWhile(endpoint, outage);
          expect(outcome).to.eql([502, 'provider_unavailable']);
          expect(site.provider.count(endpoint)).to.equal(1);
          expect(site.app.errors[0].provider).to.equal('oidc');
        }
      });

      it('takes nonsense for a provider error', async () => {
        for (const body of ['<html>', '', 'null', '[]']) {
          const { outcome } = await signInWhile(endpoint, (_req, res) => res.send(body));
          expect(outcome, body).to.eql([502, 'provider_error']);
        }
      });
    });
  }

  it('stops reading at 1 MiB, compressed or never-ending', async () => {
    const endless = (_req, res) => res.write(' '.repeat(1024 * 1024 + 1));
    const zipped = (_req, res) =>
      res.set('content-encoding', 'gzip').end(gzipSync(' '.repeat(9e6)));
    for (const handler of [endless, zipped]) {
      const { outcome, json } = await signInWhile('token', handler);
      expect(outcome).to.eql([502, 'provider_error']);
      expect(json.error.message).to.include('1 MiB');
    }
  });

  it('sorts token errors, as JSON or a form, also with status 200', async () => {
    const table = [
      [400, '{"error":"invalid_grant"}', 'code_rejected'],
      [200, 'error=bad_verification_code&error_description=no', 'code_rejected'],
      [200, '{"error":"bad_verification_code","access_token":"a"}', 'code_rejected'],
      [401, '{"error":"invalid_client"}', 'misconfigured'],
      [400, '{"error":"unauthorized_client"}', 'misconfigured'],
      [400, '{"error":"temporarily_unavailable"}', 'provider_unavailable'],
      [400, '<h1>Bad Request</h1>', 'provider_error'],
      [200, '{"access_token":"a\\r\\nb"}', 'provider_error'],
      [200, '{"access_token":"a","token_type":"mac"}', 'provider_error'],
    ];
    for (const [status, body, code] of table) {
      const { json, site } = await signInWhile('token', (_req, res) =>
        res.status(status).send(body),
      );
      expect(codeOf({ json }), body).to.equal(code);
      expect(site.provider.count('userinfo') + site.app.identities.length).to.equal(0);
    }
  });

  describe('the fetch option', () => {
    it('is held to the deadline even if it ignores the signal', async () => {
      const { outcome } = await signInWhile('token', undefined, {
        timeout: 20,
        fetch: () => new Promise(() => {}),
      });
      expect(outcome).to.eql([504, 'provider_unavailable']);
    });

    it('cannot leak what it was sent through its errors', async () => {
      let code;
      const talkative = (url, init) => {
        if (!url.endsWith('/token')) return fetch(url, init);
        code = new URLSearchParams(init.body).get('code');
        const cause = Object.assign(new Error(`sent ${init.body}`), { code: 'EPIPE', init });
        throw new Error(`failed: ${JSON.stringify(init.headers)}`, { cause });
      };
      const { site } = await signInWhile('token', undefined, { fetch: talkative });
      const logged = inspect(site.app.errors[0], { depth: 9 });
      expect(logged).to.include('EPIPE').and.not.include(code);
      expect(logged).not.to.include(btoa(`${CLIENT.clientID}:`).slice(0, 12));
    });

    it('takes every call through a real proxy', async () => {
      const provider = await startStandIn();
      const tunnels = new Set();
      // The name resolves nowhere, so only the proxy can reach the provider.
      const proxy = createServer().on('connect', (req, client) => {
        tunnels.add(req.url);
        const upstream = connect(provider.port, '127.0.0.1', () =>
          client.write('HTTP/1.1 200 OK\r\n\r\n'),
        );
        for (const socket of [client, upstream]) socket.on('error', () => {});
        client.pipe(upstream).pipe(client);
      });
      const dispatcher = new ProxyAgent(closing(await serve(proxy)).url);
      provider.url = 'http://provider.invalid:8080';
      const options = {
        profile: true,
        allowInsecureHTTP: true,
        fetch: (url, init) => undiciFetch(url, { ...init, dispatcher }),
      };
      const site = closing(await startSite({ provider, options }));
      closing({ close: () => dispatcher.destroy() });
      expect((await site.signIn()).status).to.equal(200);
      expect([...tunnels]).to.eql(['provider.invalid:8080']);
      expect(provider.calls.map(({ name }) => name)).to.have.members(Object.keys(STEPS));
    });

    describe('with a private CA', () => {
      let ca, tls;
      before(function () {
        const openssl = needProgram(this, 'openssl');
        const folder = mkdtempSync(join(tmpdir(), 'signin-ca-'));
        const issue = (name, more) => {
          const args = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=${name} -keyout ${name}.key -out ${name}.pem ${more}`;
          execFileSync(openssl, args.trim().split(' '), { cwd: folder, stdio: 'pipe' });
          const read = (type) => readFileSync(join(folder, `${name}.${type}`));
          return { key: read('key'), cert: read('pem') };
        };
        ca = issue('ca', '').cert;
        tls = issue('server', '-CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1');
        rmSync(folder, { recursive: true });
      });
      const listen = (handler) => serve(createTLSServer(tls, handler), { protocol: 'https' });

      it('trusts it for one strategy', async () => {
        const dispatcher = new Agent({ connect: { ca } });
        const options = { fetch: (url, init) => undiciFetch(url, { ...init, dispatcher }) };
        const site = closing(
          await startSite({ provider: await startStandIn({ listen }), options }),
        );
        expect((await site.signIn()).status).to.equal(200);
      });

      it('keeps the TLS cause without it', async () => {
        const { app } = closing(await startSite({ provider: await startStandIn({ listen }) }));
        expect(codeOf(await app.visitor().get('/auth/oidc'))).to.equal('provider_unavailable');
        expect(app.errors[0].cause.cause.code).to.equal('UNABLE_TO_VERIFY_LEAF_SIGNATURE');
      });
    });
  });
});
