import { expect } from 'chai';
import { later } from '../../support/clock.js';
import { NEW_PASSWORD } from '../app.js';
import { KINDS, useDatabases } from '../databases.js';
import { useOtherProcess } from '../processes.js';
import { beforeItsWrite, callsTo, codeFor, keyFor, OPTIONS, SECOND } from './support.js';

describe('accounts: tokens with two processes', () => {
  const other = useOtherProcess();

  for (const kind of KINDS) {
    describe(`on ${kind}`, () => {
      const databases = useDatabases(kind);

      async function open() {
        const { here, there } = await other.twoApps(await databases.fresh(), OPTIONS);
        const guard = here.passport.authenticate('token', { scope: 'notes:read' });
        here.router.get('/api/read', guard, (_req, res) => res.end());
        const [near, far] = [callsTo(here.client), callsTo(there.client)];
        const twenty = (call) =>
          Promise.all(Array.from({ length: 20 }, (_, index) => call(index % 2 ? near : far)));
        const count = async (table) => (await here.query(`SELECT 1 FROM signin_${table}`)).length;
        return { here, there, near, far, twenty, count, ada: await here.signUp() };
      }

      it('leaves one working successor after twenty refreshes at once', async () => {
        const { near, far, twenty, count, ada } = await open();
        const { refresh_token } = await near.tokensFor(ada);
        const replies = await twenty((it) => it.refresh(refresh_token));
        expect(replies.map(({ status }) => status)).to.eql(Array(20).fill(200));
        expect(
          new Set(replies.map(({ json }) => json.refresh_token + json.access_token)).size,
        ).to.equal(1);
        expect(await count('access_tokens')).to.equal(2);
        expect(await near.use(replies[0].json.access_token)).to.equal(200);
        expect((await far.refresh(replies[0].json.refresh_token)).status).to.equal(200);
      });

      it('ends the login in both at a replay after the grace period', async () => {
        const { near, far, ada } = await open();
        const { refresh_token } = await near.tokensFor(ada);
        const next = (await far.refresh(refresh_token)).json;
        expect((await later(31 * SECOND, () => near.refresh(refresh_token))).status).to.equal(400);
        expect((await far.refresh(next.refresh_token)).status).to.equal(400);
        expect(await near.use(next.access_token)).to.equal(401);
      });

      it('gives tokens once for a code that is posted twenty times, and revokes them', async () => {
        const { near, twenty, ada } = await open();
        const code = await codeFor(ada);
        const replies = await twenty((it) => it.exchange(code));
        expect(replies.map(({ status }) => status).sort()).to.eql([200, ...Array(19).fill(400)]);
        expect(
          await near.use(replies.find(({ status }) => status === 200).json.access_token),
        ).to.equal(401);
      });

      it('accepts a key from the other process until that removes it', async () => {
        const { there, near, ada } = await open();
        const away = ada.copy(there.url);
        const key = await keyFor(away);
        expect(await near.use(key)).to.equal(200);
        const [{ id, lastUsedAt }] = (await away.account()).apiKeys;
        expect(lastUsedAt).to.be.a('string');
        await away.call('/account/api-keys/remove', { id });
        expect(await near.use(key)).to.equal(401);
      });

      // SQLite cannot make one statement wait for the other process.
      if (kind !== 'postgres' && kind !== 'mysql') return;

      it('grants nothing if the login ends in the middle of the request', async () => {
        const { here, there, near, count, ada: first } = await open();
        await first.call('/sign-out');
        const signOut = (browser) => browser.copy(there.url).call('/sign-out');
        const newPassword = (browser) =>
          browser.copy(there.url).call('/account/password', { password: NEW_PASSWORD });
        const cases = [
          [signOut, async (ada) => () => keyFor(ada)],
          [signOut, async (ada) => () => codeFor(ada)],
          [
            signOut,
            (ada) =>
              codeFor(ada).then(
                (code) => async () => (await near.exchange(code)).json.access_token,
              ),
          ],
          [
            newPassword,
            (ada) =>
              near
                .tokensFor(ada)
                .then((it) => async () => (await near.refresh(it.refresh_token)).json.access_token),
          ],
        ];
        for (const [end, prepare] of cases) {
          const ada = await here.signIn();
          expect(await beforeItsWrite(here.watcher, await prepare(ada), () => end(ada))).to.equal(
            undefined,
          );
        }
        expect([await count('api_keys'), await count('access_tokens')]).to.eql([0, 0]);
      });
    });
  }
});
