import { expect } from 'chai';
import fc from 'fast-check';
import { isFailureCode } from '../../lib/core/errors.js';
import { sealerOf } from '../../strategies/base/posted-callback.js';
import { FLOWS, outcomeOf, PUBLIC_FLOWS, sitesFor } from './sessionless.js';
import { describeBothWays } from './support.js';

const RUNS = { numRuns: 12 };
const COOKIE_CHARACTERS = [...'abzAZ019-_.=%"!*/+'];

const cookieText = (maxLength) =>
  fc.string({ unit: fc.constantFrom(...COOKIE_CHARACTERS), maxLength, size: 'max' });

/** A function that gives other text than it was given. */
const damage = fc.oneof(
  fc.tuple(fc.nat(), fc.nat(3), cookieText(3)).map(([at, count, added]) => (text) => {
    const changed = [...text].toSpliced(at % text.length, count, added).join('');
    return changed === text ? `${text}A` : changed;
  }),
  fc.nat().map((at) => (text) => text.slice(0, at % text.length)),
  fc.integer({ min: 1, max: 12_000 }).map((count) => (text) => text + 'A'.repeat(count)),
  cookieText(200).map((other) => () => other),
);

const NAMES =
  'state code error iss oauth_token oauth_verifier denied signin_relay returnTo failure';
const queries = fc.array(
  fc.tuple(
    fc.constantFrom(...NAMES.split(' '), 'state[]', 'code[a]', '__proto__', 'retryAfter'),
    fc.oneof(fc.string({ unit: 'grapheme' }), cookieText(2000), fc.constant('access_denied')),
  ),
  { maxLength: 6 },
);

function expectFailure(reply) {
  expect(reply.status, reply.text).to.be.within(400, 403);
  expect(isFailureCode(reply.json.code), reply.text).to.equal(true);
}

describeBothWays('bad input to a sign-in without a session', ({ isSetUp, start }) => {
  for (const [name, flow] of Object.entries({ ...FLOWS, ...PUBLIC_FLOWS })) {
    describe(`for ${name}`, () => {
      const open = sitesFor(flow, start);
      let site, ada, answer;
      beforeEach(async () => {
        site = await open();
        ada = site.client();
        answer = await site.begin(ada, '/notes');
      });
      // None of it may cost the real visitor their sign-in.
      afterEach(async () => {
        expect(site.errors).to.eql([]);
        expect(outcomeOf(await site.finish(ada, answer))).to.equal('ada');
      });
      const withCookie = (value) => {
        const [key] = ada.cookies.keys();
        return Object.assign(site.client(), { cookies: new Map([[key, value]]) });
      };

      it('fails with a code for a damaged or oversized cookie, and lets a new one start', async () => {
        const [[value], path] = [ada.cookies.values(), await site.pathFor(answer)];
        const property = fc.asyncProperty(damage, async (change) => {
          const visitor = withCookie(change(value));
          expectFailure(await visitor.get(path));
          expect((await visitor.get('/auth')).status).to.equal(302);
        });
        await fc.assert(property, RUNS);
      });

      it("fails with a code for another site's cookie", async () => {
        const other = await open();
        const stranger = other.client();
        const foreign = await other.begin(stranger);
        expectFailure(await site.finish(stranger.copy(site.url), foreign));
      });

      it('fails with a code for a damaged or oversized state', async () => {
        const key = 'state' in answer.params ? 'state' : 'oauth_token';
        const property = fc.asyncProperty(damage, async (change) => {
          const params = { ...answer.params, [key]: change(answer.params[key]) };
          expectFailure(await site.finish(ada.copy(), { ...answer, params }));
        });
        await fc.assert(property, RUNS);
      });

      it('answers any other query with a failure or a new start, and never in a loop', async () => {
        const property = fc.asyncProperty(queries, fc.boolean(), async (pairs, isPage) => {
          const visitor = Object.assign(ada.copy(), isPage && { headers: { accept: 'text/html' } });
          const reply = await visitor.get(`/auth/callback?${new URLSearchParams(pairs)}`);
          if (reply.location) expect(reply.location).to.match(/^\/login\?failure=|authorize/);
          else if (isPage && isSetUp) expect(reply.status).to.be.within(400, 403);
          else expectFailure(reply);
        });
        await fc.assert(property, RUNS);
      });

      if (name === 'a posted callback') {
        it('fails with a code for a damaged relay of the post', async () => {
          const [path, sealed] = (await site.pathFor(answer)).split('=');
          const property = fc.asyncProperty(damage, async (change) => {
            expectFailure(await ada.copy().get(`${path}=${encodeURIComponent(change(sealed))}`));
          });
          await fc.assert(property, RUNS);
        });
      }

      if (name in PUBLIC_FLOWS) {
        /** A cookie as anyone can seal it who knows the client's ID. */
        const forged = (entry) =>
          withCookie(
            `1.${sealerOf(site.strategy.client, 'pending').seal(entry, 'signin.attempts.1')}`,
          );

        it('fails with a code for a forged cookie, whatever it holds', async () => {
          const [path, client] = [await site.pathFor(answer), site.strategy.client.fingerprint];
          const or = (likely) => fc.oneof(fc.constant(likely), fc.jsonValue({ maxDepth: 2 }));
          const entries = fc.record({
            state: fc.jsonValue({ maxDepth: 2 }),
            client: or(client),
            expires: or(Date.now() + 60_000),
            ...{ verifier: or('v'.repeat(43)), nonce: or(undefined), returnTo: or('/') },
          });
          const property = fc.asyncProperty(fc.oneof(entries, fc.jsonValue()), async (entry) => {
            expectFailure(await forged(entry).get(path));
            expectFailure(await forged(entry).get('/auth/callback?error=access_denied'));
            expect((await forged(entry).get('/auth')).status).to.equal(302);
          });
          await fc.assert(property, RUNS);
        });

        it('does not read a cookie that is larger than any it writes', async () => {
          const [[value], sealer] = [
            ada.cookies.values(),
            sealerOf(site.strategy.client, 'pending'),
          ];
          const [expires, sealed] = value.split('.');
          const entry = sealer.open(sealed, `signin.attempts.${expires}`);
          expectFailure(await site.finish(forged({ ...entry, more: 'x'.repeat(3000) }), answer));
        });
      }
    });
  }
});
