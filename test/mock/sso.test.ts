import { buildMockSSO as buildOriginal } from 'authentication-backend/mock';
import { expect } from 'chai';
import { createLocalJWKSet, decodeJwt, jwtVerify } from 'jose';
import { buildMockSSO } from 'passport-signin/mock';
import { closingAfterEach, serve, Visitor } from '../support/http.js';
import { CALLBACK, fragmentOf } from './support.js';

const FORM = { redirect_uri: CALLBACK, client_id: 'app', identifier: 'any <text>' };

describe('buildMockSSO', () => {
  // The same expectations hold for both, which shows that one replaces the other.
  for (const [name, build] of Object.entries({ ours: buildMockSSO, original: buildOriginal })) {
    describe(name, () => {
      let site, http;
      before(async () => {
        site = await serve(build());
        http = new Visitor(site.url);
      });
      after(() => site.close());

      it('carries the request in a form', async () => {
        const { text } = await http.get(
          '/auth?redirect_uri=r&nonce=n&state=s&client_id=%22%3E%3Cb',
        );
        expect(text).to.include('<title>Mock OAuth service</title>').and.include('Sign in as');
        for (const field of ['redirect_uri', 'nonce', 'state']) {
          expect(text).to.include(`name="${field}" value="${field[0]}"`);
        }
        expect(text).to.include('name="identifier"').and.not.include('"><b"');
      });

      it('redirects with an ID token that its key verifies', async () => {
        const reply = await http.post('/auth', { form: { ...FORM, nonce: 'n', state: 'a b' } });
        expect([reply.status, reply.location.split('#')[0]]).to.eql([303, CALLBACK]);
        expect(fragmentOf(reply))
          .to.have.all.keys('id_token', 'state')
          .and.include({ state: 'a b' });
        const certs = await http.get('/certs');
        expect(certs.headers.get('cache-control')).to.equal(
          'public, max-age=0, must-revalidate, no-transform',
        );
        expect(certs.json.keys[0]).to.include({ kid: 'mock-key', alg: 'RS256', use: 'sig' });
        const { payload } = await jwtVerify(
          fragmentOf(reply).id_token,
          createLocalJWKSet(certs.json),
        );
        expect(payload).to.have.all.keys('iss', 'aud', 'sub', 'nonce', 'jti', 'iat', 'exp');
        expect(payload).to.include({
          iss: 'https://accounts.google.com',
          aud: 'app',
          sub: 'any <text>',
          nonce: 'n',
          exp: payload.iat + 3600,
        });
      });

      it('does without state and nonce', async () => {
        const { state, id_token: token } = fragmentOf(await http.post('/auth', { form: FORM }));
        expect([state, decodeJwt(token).nonce]).to.eql(['', null]);
      });

      it('refuses missing fields, and knows no other route', async () => {
        for (const field of Object.keys(FORM)) {
          const { status, json } = await http.post('/auth', { form: { ...FORM, [field]: '' } });
          expect([status, json]).to.eql([400, { error: 'missing fields' }]);
        }
        expect(await http.get('/')).to.include({ status: 404, text: '' });
        expect(await http.post('/certs')).to.include({ status: 404, text: '' });
      });
    });
  }

  const closing = closingAfterEach();

  it('waits to be told to listen, and names the given issuer', async () => {
    const server = buildMockSSO({ iss: 'https://id.example' });
    expect(server.listening).to.equal(false);
    const http = new Visitor(closing(await serve(server)).url);
    const { id_token: token } = fragmentOf(await http.post('/auth', { form: FORM }));
    expect(decodeJwt(token).iss).to.equal('https://id.example');
  });

  it('sends tokens to loopback only', async () => {
    const http = new Visitor(closing(await serve(buildMockSSO())).url);
    const form = { ...FORM, redirect_uri: 'https://app.example/' };
    expect(await http.post('/auth', { form })).to.include({ status: 400, location: undefined });
  });
});
