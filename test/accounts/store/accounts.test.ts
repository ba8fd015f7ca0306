import { randomBytes } from 'node:crypto';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { Clash } from '../../../lib/accounts/store/index.js';
import { limiterOption } from '../../../lib/throttle/limiter-option.js';
import { SharedReplayCache } from '../../../lib/throttle/single-use.js';
import { later } from '../../support/clock.js';
import { dialectOf, useDatabases } from '../databases.js';
import {
  ALL_KINDS,
  bare,
  FUTURE,
  identity,
  login,
  passkey,
  PAST,
  rejectionOf,
  rowOf,
  storeOn,
  whole,
} from './samples.js';

const LISTS = [
  'identities',
  'passkeys',
  'logins',
  'access_tokens',
  'authorization_codes',
  'api_keys',
];
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const idsOf = (accounts) => accounts.map(({ id }) => id);
const random = (length) => randomBytes(length).toString('base64url').slice(0, length);

for (const kind of ALL_KINDS) {
  describe(`the accounts' store on ${kind}`, () => {
    const databases = useDatabases(kind);
    let db, store, accounts;

    beforeEach(async () => {
      db = await databases.fresh();
      store = await storeOn(db);
      ({ accounts } = store);
    });

    const countOf = async (table) => (await db.query(`SELECT * FROM signin_${table}`)).length;
    async function clashOf(promise) {
      const error = await rejectionOf(promise);
      expect(error).to.be.instanceOf(Clash);
      return error.field;
    }

    describe('reading', () => {
      it('gives back every field, and the type of the ID', async () => {
        await accounts.insert([whole(7), whole('8')]);
        expect(await accounts.get('7')).to.eql(whole(7));
        expect(await accounts.get(8)).to.eql(whole('8'));
        expect(await accounts.get(9)).to.equal(undefined);
        expect(await accounts.findPasskey('key-7')).to.eql(whole(7).passkeys[0]);
      });

      it('finds an account by each of its keys', async () => {
        await accounts.insert([whole(7), whole(8)]);
        const keys = { id: 7, email: '7@example.com', username: 'Zoë 7', identityKey: 'gitlab:7' };
        for (const [by, value] of Object.entries(keys)) {
          expect(await accounts.find(by, value), by).to.eql(rowOf(whole(7)));
        }
        expect(idsOf(await accounts.findAll('usernameKey', 'zoë 7'))).to.eql([7]);
        expect(idsOf(await accounts.findAll('hint', 'zoe@example.com'))).to.have.members([7, 8]);
      });

      it("gives an account with one of its logins, and never with another's", async () => {
        await accounts.insert([whole(7), bare(8, { logins: [login('other')] })]);
        const account = rowOf(whole(7));
        expect(await accounts.findLogin(7, 'app')).to.eql({ account, login: whole(7).logins[1] });
        for (const id of ['other', 'APP', 'app ', undefined]) {
          expect(await accounts.findLogin(7, id)).to.eql({ account, login: undefined });
        }
        expect(await accounts.findLogin(9, 'app')).to.equal(undefined);
      });

      it('tells keys apart by case, accents and trailing spaces, and takes SQL as text', async () => {
        const keys = [
          'ada',
          'Ada',
          'ada ',
          'adá',
          'ada\u0301',
          '🦊',
          '🐺',
          "' OR 1=1 -- ?\\",
          '$1',
          '0',
        ];
        const accountOf = (key) =>
          bare(key, {
            email: key,
            username: key,
            usernameKey: key,
            identities: [identity(key, { hint: key })],
            passkeys: [passkey(key, key)],
          });
        await accounts.insert(keys.map(accountOf));
        for (const key of keys) {
          for (const by of ['id', 'email', 'username', 'identityKey']) {
            expect((await accounts.find(by, key)).id).to.equal(key);
          }
          expect(idsOf(await accounts.findAll('hint', key))).to.eql([key]);
          expect((await accounts.findPasskey(key)).userId).to.equal(key);
        }
      });

      it('finds nothing for a key that no row could have', async () => {
        await accounts.insert([
          bare('a\ufffd', { email: 'a\ufffd', identities: [identity('a\ufffd')] }),
        ]);
        for (const key of [
          'a\ud800',
          'a\ufffd\0',
          'a'.repeat(1e6),
          0,
          null,
          undefined,
          {},
          ['a\ufffd'],
        ]) {
          for (const by of ['id', 'email', 'username', 'identityKey']) {
            expect(await accounts.find(by, key)).to.equal(undefined);
          }
        }
      });

      it('lists integers in their order, then text, a page at a time', async () => {
        const ids = [-5, 0, 2, '9', 10, Number.MAX_SAFE_INTEGER, '007', 'B', 'a'];
        await accounts.insert(ids.toReversed().map((id) => bare(id)));
        expect(idsOf(await accounts.list({ limit: 100 }))).to.eql(ids);
        for (const [index, after] of ids.entries()) {
          expect(idsOf(await accounts.list({ after, limit: 2 }))).to.eql(
            ids.slice(index + 1, index + 3),
          );
        }
        expect((await rejectionOf(accounts.list({ limit: '1; --' }))).message).to.include(
          '"limit"',
        );
      });

      it('knows whether any account has TOTP', async () => {
        await accounts.insert([bare(1)]);
        expect(await accounts.anyHasTotp()).to.equal(false);
        await accounts.insert([bare(2, { totp: 'sealed' })]);
        expect(await accounts.anyHasTotp()).to.equal(true);
      });
    });

    describe('inserting', () => {
      it('stores many accounts, or none if the last one clashes', async () => {
        const many = times(1100, whole);
        expect(
          await clashOf(accounts.insert([...many, bare('last', { email: many[0].email })])),
        ).to.equal('email');
        for (const table of ['accounts', ...LISTS]) expect(await countOf(table)).to.equal(0);
        await accounts.insert(many);
        expect(await accounts.list({ limit: 2000 })).to.eql(many);
      });

      it('splits large profiles over several statements', async () => {
        const profile = { raw: 'x'.repeat(900_000) };
        await accounts.insert(times(12, (id) => bare(id, { profile })));
        expect((await accounts.find('id', 11)).profile).to.eql(profile);
      });

      it('names what is taken, in an insert and an update, without quoting it', async () => {
        await accounts.insert([whole('ada'), bare('bob')]);
        const { email, username, usernameKey, identities, passkeys } = whole('ada');
        const before = await accounts.get('bob');
        for (const [field, taken] of [
          ['email', { email }],
          ['username', { username, usernameKey: 'other', isUsernameImported: true }],
          ['username', { username: 'other', usernameKey }],
          ['identity', { identities }],
          ['passkey', { passkeys }],
          ['passkey', { passkeys: [passkey('twice', 'bob'), passkey('twice', 'bob')] }],
        ]) {
          expect(await clashOf(accounts.insert([bare('new', taken)]))).to.equal(field);
          const update = () => accounts.update('bob', (it) => ({ ...it, stamp: 'new', ...taken }));
          expect(await clashOf(update())).to.equal(field);
          expect(inspect(await rejectionOf(update()))).not.to.match(/example\.com|Zoë|gitlab:/);
        }
        expect(await accounts.get('bob')).to.eql(before);
        expect(await countOf('accounts')).to.equal(2);
      });

      it('reports a taken ID first, whatever its type', async () => {
        await accounts.insert([whole(7)]);
        expect(await clashOf(accounts.insert([whole('7')]))).to.equal('id');
        expect(await clashOf(accounts.insert([bare('email'), bare('email')]))).to.equal('id');
      });

      it('lets imported names look alike, and keeps new names apart from them', async () => {
        const named = (username, isUsernameImported) => ({
          username,
          usernameKey: username.toLowerCase(),
          isUsernameImported,
        });
        const rename = (id, name) =>
          accounts.update(id, (it) => ({ ...it, ...named(name, false) }));
        await accounts.insert([
          bare(1, named('Ada', true)),
          bare(2, named('ADA', true)),
          bare(3, named('Bob', true)),
        ]);
        expect(await clashOf(accounts.insert([bare(4, named('ada', false))]))).to.equal('username');
        expect(await clashOf(rename(3, 'ada'))).to.equal('username');
        expect(await clashOf(rename(2, 'ada'))).to.equal('username');
        expect((await rename(3, 'bob')).after.username).to.equal('bob');
        expect(
          await clashOf(
            accounts.insert([bare(5, named('Cy', false)), bare(6, named('cy', false))]),
          ),
        ).to.equal('username');
      });

      it('stores values of the greatest length whole', async () => {
        const account = {
          ...whole('long'),
          id: random(255),
          email: random(1024),
          username: random(1024),
          usernameKey: random(1024),
          passwordHash: random(4096),
          stamp: random(1024),
          totp: random(4096),
          identities: [
            identity(random(8192), { hint: random(1024) }),
            identity('語'.repeat(1300), { createdAt: FUTURE }),
          ],
          logins: [login(random(255), { device: random(1024) })],
          accessTokens: [],
        };
        account.passkeys = [passkey(random(1364), account.id, { publicKey: random(8192) })];
        await accounts.insert([account]);
        expect(await accounts.get(account.id)).to.eql(account);
      });

      it('refuses a value that does not fit, and names its column', async () => {
        const circle = {};
        circle.circle = circle;
        for (const [column, fields] of [
          ['id', { id: 1.5 }],
          ['id', { id: '' }],
          ['email', { email: 'é'.repeat(513) }],
          ['email', { email: 'secret\0' }],
          ['username', { username: 'secret\ud800' }],
          ['stamp', { stamp: 5 }],
          ['created_at', { createdAt: NaN }],
          ['profile', { profile: circle }],
          ['counter', { passkeys: [passkey('a', 1, { counter: '1' })] }],
        ]) {
          const { message } = await rejectionOf(accounts.insert([bare(1, fields)]));
          expect(message).to.include(`.${column} must be`).and.not.include('secret');
        }
        expect(await countOf('accounts')).to.equal(0);
      });
    });

    describe('changing', () => {
      beforeEach(() => accounts.insert([whole(7), whole(8)]));

      it('adds, changes and removes entries, and leaves other accounts alone', async () => {
        const { before, after } = await accounts.update(7, (account) => {
          account.fields.terms = false;
          account.logins[0].device = 'Safari';
          account.logins.pop();
          account.identities.push(identity('google:7', { createdAt: PAST + 1 }));
          return { ...account, totp: null, passkeys: [] };
        });
        expect(before).to.eql(whole(7));
        expect(after).to.deep.include({ totp: null, fields: { terms: false }, accessTokens: [] });
        expect(await accounts.get(7)).to.eql(after);
        expect(await accounts.get(8)).to.eql(whole(8));
      });

      it('changes nothing if the function throws, is async or changes the ID', async () => {
        const refusal = new Error('No.');
        const refuse = () => {
          throw refusal;
        };
        expect(await rejectionOf(accounts.update(7, refuse))).to.equal(refusal);
        expect(await rejectionOf(accounts.remove(7, refuse))).to.equal(refusal);
        for (const change of [async (it) => it, (it) => ({ ...it, id: 8 }), () => {}]) {
          expect((await rejectionOf(accounts.update(7, change))).message).to.include('same ID');
        }
        expect(await accounts.get(7)).to.eql(whole(7));
      });

      it('gives undefined for a missing account', async () => {
        expect(await accounts.update(9, expect.fail)).to.equal(undefined);
        expect(await accounts.remove(9, expect.fail)).to.equal(undefined);
      });

      it('removes all that belongs to an account, even without foreign keys', async () => {
        if (dialectOf(kind) === 'sqlite') await db.query('PRAGMA foreign_keys = OFF');
        expect(await accounts.remove(7)).to.eql(whole(7));
        expect(await accounts.get(8)).to.eql(whole(8));
        await accounts.remove(8);
        for (const table of ['accounts', ...LISTS]) expect(await countOf(table)).to.equal(0);
      });

      it('has foreign keys, for those who delete an account by hand', async () => {
        await db.query('DELETE FROM signin_accounts');
        for (const table of LISTS) expect(await countOf(table), table).to.equal(0);
      });

      it('replaces a TOTP record or a hash only if it is still the same', async () => {
        for (const field of ['totp', 'passwordHash']) {
          const old = whole(7)[field];
          for (const wrong of [null, old.toUpperCase(), `${old} `]) {
            expect(await accounts.replace(7, field, 'new', wrong)).to.equal(false);
          }
          expect(await accounts.replace(7, field, old, old)).to.equal(true);
          expect(await accounts.replace(7, field, null, old)).to.equal(true);
          expect(await accounts.replace(7, field, 'new', null)).to.equal(true);
          expect(await accounts.replace(9, field, 'new', null)).to.equal(false);
        }
        expect(await accounts.get(7)).to.eql({ ...whole(7), totp: 'new', passwordHash: 'new' });
      });

      it("moves a login's last use only forwards, and revives no login", async () => {
        await accounts.touchLogin(7, 'app', { lastSeenAt: PAST + 5, expiresAt: FUTURE + 5 });
        await accounts.touchLogin(7, 'app', { lastSeenAt: PAST + 9 });
        await accounts.touchLogin(7, 'app', { lastSeenAt: PAST + 1, expiresAt: FUTURE + 1 });
        await accounts.touchLogin(7, 'gone', { lastSeenAt: PAST + 1 });
        const [browser, app] = whole(7).logins;
        expect((await accounts.get(7)).logins).to.eql([
          browser,
          { ...app, lastSeenAt: PAST + 9, expiresAt: FUTURE + 5 },
        ]);
        expect(await accounts.get(8)).to.eql(whole(8));
      });

      it("never lowers a passkey's counter, and revives no passkey", async () => {
        const [old] = whole(7).passkeys;
        const used = {
          ...old,
          counter: old.counter + 2,
          backedUp: true,
          lastUsedAt: new Date().toISOString(),
        };
        await accounts.touchPasskey(used);
        await accounts.touchPasskey({ ...old, counter: old.counter + 1 });
        await accounts.touchPasskey({ ...old, counter: old.counter + 3, userId: 8 });
        expect(await accounts.findPasskey(old.id)).to.eql(used);
        await accounts.update(7, (account) => ({ ...account, passkeys: [] }));
        await accounts.touchPasskey(used);
        expect(await accounts.findPasskey(old.id)).to.equal(undefined);
      });
    });

    describe('steps', () => {
      it('keeps 64 KB under a hashed key, and gives it out once', async () => {
        const sealed = random(65_536);
        await store.steps.put('secret', 'first', FUTURE);
        await store.steps.put('secret', sealed, FUTURE);
        expect(inspect(await db.query('SELECT key_hash FROM signin_steps'))).not.to.include(
          'secret',
        );
        expect(await store.steps.get('secret')).to.equal(sealed);
        expect(await store.steps.replace('secret', 'next', 'first')).to.equal(false);
        expect(await store.steps.replace('secret', 'next', sealed)).to.equal(true);
        expect(await store.steps.take('secret')).to.equal('next');
        expect(await store.steps.take('secret')).to.equal(undefined);
        expect((await rejectionOf(store.steps.put('a', `${sealed}x`, FUTURE))).message).to.include(
          '65536',
        );
      });

      it('treats an expired step as missing', async () => {
        await store.steps.put('key', 'text', Date.now() + 60_000);
        await later(60_000, async () => {
          expect(await store.steps.get('key')).to.equal(undefined);
          expect(await store.steps.replace('key', 'next', 'text')).to.equal(false);
          expect(await store.steps.take('key')).to.equal(undefined);
        });
      });
    });

    describe('counts', () => {
      const limiterOf = (more) =>
        store.limiter({ name: 'tries', points: 2, duration: 600, ...more });

      it('refuses past the limit until the window ends, which later points do not delay', async () => {
        const limiter = limiterOf();
        await limiter.consume('ada', 2);
        const refusal = await later(300_000, () => rejectionOf(limiter.consume('ada', 1)));
        expect(refusal.consumedPoints).to.equal(3);
        expect(refusal.msBeforeNext).to.be.within(200_000, 300_000);
        await later(600_000, async () => {
          expect(await limiter.get('ada')).to.equal(null);
          expect(await limiter.consume('ada', 1)).to.eql({
            consumedPoints: 1,
            msBeforeNext: 600_000,
          });
        });
      });

      it('keeps names apart, stores no key, and forgets a refunded count', async () => {
        await limiterOf().penalty('ada@example.com', 5);
        expect(await limiterOf({ name: 'other' }).get('ada@example.com')).to.equal(null);
        expect(inspect(await db.query('SELECT * FROM signin_counts'))).not.to.include('example');
        expect((await limiterOf().reward('ada@example.com', 5)).consumedPoints).to.equal(0);
        expect(await countOf('counts')).to.equal(0);
      });

      it('serves as the memory of spent codes', async () => {
        const cache = new SharedReplayCache(limiterOption(limiterOf()));
        const code = { id: 'code', expires: FUTURE };
        expect(await cache.spend(code)).to.equal(true);
        await cache.release(code);
        expect(await cache.isSpent(code)).to.equal(false);
        expect(await Promise.all([cache.spend(code), cache.spend(code)])).to.have.members([
          true,
          false,
        ]);
        expect(await cache.isSpent(code)).to.equal(true);
      });

      it('sets a count for its own time, or for ever', async () => {
        const limiter = limiterOf();
        await limiter.penalty('day', 1);
        await limiter.set('day', 2 ** 31, 86_400);
        await limiter.set('ever', 1, 0);
        expect((await later(700_000, () => limiter.get('day'))).consumedPoints).to.equal(2 ** 31);
        await later(86_400_000, async () => {
          expect(await limiter.get('day')).to.equal(null);
          expect(await limiter.penalty('ever', 1)).to.eql({ consumedPoints: 2, msBeforeNext: -1 });
        });
      });
    });

    describe('expired rows', () => {
      const logins = times(450, (index) => login(`${index}`, { expiresAt: PAST }));
      const withOldLogins = () =>
        accounts.insert(logins.map((it) => bare(`old${it.id}`, { logins: [it] })));

      async function afterAMinute(work) {
        const { now } = performance;
        performance.now = () => now.call(performance) + 60_000;
        await work().finally(() => delete performance.now);
      }

      it('are removed at start, and the others stay', async () => {
        const expired = JSON.parse(JSON.stringify(whole(7)).replaceAll(`${FUTURE}`, `${PAST}`));
        await accounts.insert([expired, whole(8)]);
        await store.steps.put('old', 'text', PAST);
        await store.steps.put('new', 'text', FUTURE);
        const limiter = store.limiter({ name: 'a', points: 1, duration: 1 });
        await later(-120_000, () => limiter.penalty('old', 1));
        await limiter.set('ever', 1, 0);
        await storeOn(db);
        const gone = { accessTokens: [], authorizationCodes: [], apiKeys: [] };
        expect(await accounts.get(7)).to.eql({ ...expired, ...gone, logins: [expired.logins[0]] });
        expect(await accounts.get(8)).to.eql(whole(8));
        expect([await countOf('steps'), await countOf('counts')]).to.eql([1, 1]);
      });

      it('are all removed once a write comes a minute later', async () => {
        await withOldLogins();
        await afterAMinute(() => store.steps.put('key', 'text', FUTURE));
        while (await countOf('logins')) await new Promise((resolve) => setTimeout(resolve, 10));
        expect(await countOf('accounts')).to.equal(450);
      });

      it('are removed in small steps, which stop at close()', async () => {
        await withOldLogins();
        const second = await storeOn(db);
        await second.close();
        await store.close();
        await afterAMinute(() => store.steps.put('key', 'text', FUTURE));
        await new Promise((resolve) => setTimeout(resolve, 100));
        expect(await countOf('logins')).to.equal(250);
      });

      it('are reported if they cannot be removed', async () => {
        await db.query('DROP TABLE signin_steps');
        const errors = [];
        await storeOn(db, { onError: (error) => errors.push(error.code) });
        expect(errors).to.eql(['misconfigured']);
      });
    });
  });
}
