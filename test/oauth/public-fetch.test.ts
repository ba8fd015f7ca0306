// Only this file's own servers are called. Other addresses are judged as text.
import dns from 'node:dns';
import { once } from 'node:events';
import { get } from 'node:http';
import net from 'node:net';
import { expect } from 'chai';
import { publicFetch } from 'passport-signin';
import { httpFor } from '../../lib/oauth/http.js';
import { addressRule, subnets } from '../../lib/oauth/public-addresses.js';
import { closingAfterEach, serve } from '../support/http.js';

const words = (text) => text.trim().split(/\s+/);

describe('the rule for public addresses', () => {
  const isPublic = addressRule(undefined);

  it('refuses private, local and reserved ones, however they are written', () => {
    const refused = words(`
      0.0.0.0 10.0.0.1 10.255.255.255 100.64.0.0 100.127.255.255 127.0.0.1 127.255.0.1 168.63.129.16
      169.254.169.254 172.16.0.0 172.31.255.255 192.0.0.192 192.0.2.1 192.88.99.1 192.168.1.1
      198.19.0.1 198.51.100.1 203.0.113.1 224.0.0.1 255.255.255.255
      :: ::1 ::10.0.0.1 ::ffff:10.0.0.1 ::ffff:7f00:1 64:ff9b::a00:1 2001::1 2001:db8::1 2002:a00:1::
      3fff::1 fc00::1 fd00:ec2::254 fe80::1 fe80::1%eth0 fec0::1 ff02::1 localhost 127.1`);
    expect(refused.filter(isPublic)).to.eql([]);
  });

  it('accepts their public neighbours', () => {
    const accepted = words(`
      1.0.0.0 9.255.255.255 11.0.0.0 100.63.255.255 100.128.0.0 172.15.255.255 172.32.0.0
      192.169.0.0 223.255.255.255 2001:200::1 2600::1 2a00::1`);
    expect(accepted.filter(isPublic)).to.eql(accepted);
  });

  it('accepts what the app allows, and no more', () => {
    const isAllowed = addressRule(subnets(['10.1.0.0/16', '192.168.0.7', 'fd00::/64']));
    const asked = words('10.1.2.3 10.2.0.1 192.168.0.7 192.168.0.8 fd00::5 fd01::5');
    expect(asked.filter(isAllowed)).to.eql(['10.1.2.3', '192.168.0.7', 'fd00::5']);
  });

  it('names the option if its list is bad', () => {
    for (const allow of ['10.0.0.1', ['localhost'], ['10.0.0.0/33'], ['10.0.0.0/'], [undefined]]) {
      expect(() => publicFetch({ allow })).to.throw('option "allow" must be a list of IP');
    }
  });
});

describe('publicFetch', () => {
  const closing = closingAfterEach();
  const { lookup } = dns;
  let server, connections, answer;
  beforeEach(async () => {
    [connections, answer] = [0, (_req, res) => res.end('{}')];
    server = closing(await serve((req, res) => answer(req, res)));
    server.server.on('connection', () => connections++);
  });
  afterEach(() => (dns.lookup = lookup));

  const OWN = { allow: ['127.0.0.1'] };
  const call = (request, options, timeout) =>
    httpFor({ fetch: publicFetch(options), allowInsecureHTTP: true, timeout })('test', request);
  const messageOf = (work) => work.then(() => 'no error', String);

  /** Each look-up of a name takes the next list of addresses. */
  function resolveTo(...answers) {
    dns.lookup = (_name, { all }, done) => {
      const found = answers.shift().map((address) => ({ address, family: 4 }));
      setImmediate(() => (all ? done(null, found) : done(null, found[0].address, 4)));
    };
  }

  for (const host of words('127.0.0.1 2130706433 0x7f.1 [::ffff:127.0.0.1] localhost')) {
    it(`opens no connection to ${host}`, async () => {
      for (const protocol of ['http', 'https']) {
        const url = `${protocol}://${host}:${server.port}/`;
        expect(await messageOf(call({ url }))).to.include('not on the public internet');
      }
      expect(connections).to.equal(0);
    });
  }

  it('refuses a name if any of its addresses is refused', async () => {
    resolveTo(['127.0.0.1', '127.0.0.2']);
    const url = `http://id.test:${server.port}/`;
    expect(await messageOf(call({ url }, OWN))).to.include('not on the public internet');
  });

  for (const triesAll of [true, false]) {
    it(`connects to the address that it checked (autoSelectFamily: ${triesAll})`, async () => {
      const usual = net.getDefaultAutoSelectFamily();
      closing({ close: () => net.setDefaultAutoSelectFamily(usual) });
      net.setDefaultAutoSelectFamily(triesAll);
      resolveTo(['127.0.0.1']); // A second look-up would throw.
      expect((await call({ url: `http://id.test:${server.port}/` }, OWN)).status).to.equal(200);
    });
  }

  it('does not take over a connection that the app has left open', async () => {
    resolveTo(['127.0.0.1'], ['127.0.0.1']);
    const url = `http://id.test:${server.port}/`;
    const [reply] = await once(get(url), 'response');
    await once(reply.resume(), 'close');
    expect(await messageOf(call({ url }))).to.include('not on the public internet');
  });

  it('sends a form and headers, and gives the status, headers and body', async () => {
    answer = async (req, res) => {
      const [body, { authorization }] = [(await req.toArray()).join(''), req.headers];
      res.writeHead(400, { 'x-id': '7' }).end(JSON.stringify([req.method, authorization, body]));
    };
    const request = { url: server.url, form: { a: 'é' }, headers: { authorization: 'Basic x' } };
    const { status, headers, body } = await call(request, OWN);
    expect([status, headers.get('x-id'), body]).to.eql([400, '7', ['POST', 'Basic x', 'a=%C3%A9']]);
    answer = (_req, res) => res.writeHead(204).end();
    expect((await call(request, OWN)).status).to.equal(204);
  });

  const FAULTS = {
    'was redirected': (res) => res.writeHead(302, { location: '/next' }).write('.'),
    'over 1 MiB': (res) => res.write(Buffer.alloc(2 * 1024 * 1024)),
    'took over 500 ms': (res) => res.write('{'),
    'request failed': (res) => res.write('{', () => res.destroy()),
  };
  for (const [fault, misbehave] of Object.entries(FAULTS)) {
    it(`closes the connection after "${fault}"`, async () => {
      let closed;
      answer = (_req, res) => ((closed = once(res, 'close')), misbehave(res));
      const timeout = fault.includes('500') ? 500 : undefined;
      expect(await messageOf(call({ url: server.url }, OWN, timeout))).to.include(fault);
      await closed;
      expect(connections).to.equal(1);
    });
  }
});
