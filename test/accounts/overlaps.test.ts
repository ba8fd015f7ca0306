// Two requests that overlap, in two processes. The first is held before each of its writes in turn,
// while the second runs from start to end. Last, both are sent at once.
import { expect } from 'chai';
import { hashPassword } from 'passport-signin';
import { NEW_PASSWORD, PASSWORD, resultOf, totpCode } from './app.js';
import { KINDS, useDatabases } from './databases.js';
import { useOtherProcess } from './processes.js';
import { CREATE_USERS } from './shared-app.js';
import { beginsWrite } from './statements.js';

const TOTP_KEY = 'JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP';
const providers = [{ name: 'work', trustEmail: true }];

/** Starts `first`, and runs `second` just before its nth write. Says whether there was one. */
async function interrupted({ watcher }, n, first, second) {
  let [writes, isOver, running] = [0, false, undefined];
  watcher.before = (sql) => {
    if (!beginsWrite(sql) || isOver) return undefined;
    if (++writes === n) running = second().finally(() => (isOver = true));
    return running;
  };
  const reply = await first().finally(() => (watcher.before = undefined));
  return { wasHeld: running !== undefined, replies: [reply, await (running ?? second())] };
}

describe('accounts in two processes', function () {
  this.timeout(60_000);
  const other = useOtherProcess();
  let passwordHash;
  before(async () => void (passwordHash = await hashPassword(PASSWORD, { cost: 4 })));

  for (const kind of KINDS) {
    describe(`on ${kind}`, () => {
      const databases = useDatabases(kind);
      let db, here, there;
      let people = 0;

      before(async () => {
        db = await databases.fresh();
        await db.query(CREATE_USERS);
      });

      async function open(options, how) {
        ({ here, there } = await other.twoApps(db, { throttle: false, ...options }, how));
      }

      /** `prepare(name, email)` gives `{ first, second, check }`. `check` gets the two replies. */
      async function inEveryOrder(prepare) {
        const next = () => prepare(`user${++people}`, `user${people}@example.com`);
        for (let n = 1, wasHeld = true; wasHeld; n++) {
          const { first, second, check } = await next();
          const outcome = await interrupted(here, n, first, second);
          await check(outcome.replies);
          ({ wasHeld } = outcome);
          expect(wasHeld || n > 1, 'the first request writes').to.equal(true);
        }
        const { first, second, check } = await next();
        await check(await Promise.all([first(), second()]));
        const errors = [...here.errors, ...(await there.call('errors'))];
        expect(errors.filter(({ status }) => !(status < 500))).to.eql([]);
      }

      const signsIn = async (username, password) =>
        (await here.client().call('/sign-in', { username, password })).status === 200;
      const find = (by) => here.accounts.find(by);
      const usersNamed = (name) => db.query(`SELECT id FROM users WHERE name = '${name}'`);
      const onlyWinner = (replies) => {
        const won = replies.map(({ status }) => status === 200);
        expect(won, replies.map(resultOf).join()).to.have.members([true, false]);
        return won.indexOf(true);
      };

      /** Gives a function that posts the code that was mailed for this request. */
      async function mailed(app, client, path, body) {
        await client.call(path, body);
        const { code } = await app.lastMail();
        return (by = client) => by.call('/email-code', { code });
      }

      /** Gives a function that opens the provider's callback. */
      async function approved(app, client, sub, start = client.get('/auth/work')) {
        const { location, json } = await start;
        const args = [json?.url ?? location, sub];
        const url = await (app === here
          ? app.standIns.work.approve(...args)
          : app.call('standIns.work.approve', ...args));
        return () => client.get(url.replace(here.url, app.url));
      }

      for (const users of [false, true]) {
        const how = users ? 'with' : 'without';

        async function checkOneAccount(by, replies, failure) {
          const winner = onlyWinner(replies);
          const [name] = Object.values(by);
          expect(resultOf(replies[1 - winner])).to.equal(failure);
          const { id, sessions } = await find(by);
          expect([id, sessions.length]).to.eql([replies[winner].json.user.id, 1]);
          expect(await signsIn(name, [PASSWORD, NEW_PASSWORD][winner])).to.equal(true);
          expect(await usersNamed(name)).to.eql(users ? [{ id }] : []);
        }

        it(`gives an address to one of two sign-ups, ${how} "users"`, async () => {
          await open({}, { users });
          const signUp = (app, body) => mailed(app, app.client(), '/sign-up', body);
          await inEveryOrder(async (_, email) => ({
            first: await signUp(here, { email, password: PASSWORD }),
            second: await signUp(there, { email, password: NEW_PASSWORD }),
            check: (replies) => checkOneAccount({ email }, replies, 'email_taken'),
          }));
        });

        it(`gives a name to one of two sign-ups, ${how} "users"`, async () => {
          await open({ usernames: true }, { users });
          await inEveryOrder((username) => ({
            first: () => here.client().call('/sign-up', { username, password: PASSWORD }),
            second: () => there.client().call('/sign-up', { username, password: NEW_PASSWORD }),
            check: (replies) => checkOneAccount({ username }, replies, 'username_taken'),
          }));
        });
      }

      it('keeps one of the last two ways in from two removals', async () => {
        await open({ providers });
        await inEveryOrder(async (name) => {
          const { id, identities } = await here.accounts.add({
            identities: [`work:${name}`, `work:${name}-2`],
          });
          const ada = here.client();
          await here.viaProvider(ada, { sub: name });
          const removal = (client, index) => () =>
            client.call('/account/identities/remove', { id: identities[index].id });
          return {
            first: removal(ada, 0),
            second: removal(ada.copy(there.url), 1),
            async check(replies) {
              const kept = identities[1 - onlyWinner(replies)];
              expect((await find({ id })).identities.map(({ key }) => key)).to.eql([kept.key]);
            },
          };
        });
      });

      for (const everywhere of [false, true]) {
        const what = everywhere ? 'a sign-out everywhere' : 'a sign-out';

        it(`leaves nobody signed in after a new password against ${what}`, async () => {
          await open();
          await inEveryOrder(async (_, email) => {
            await here.accounts.add({ email, passwordHash });
            const ada = await here.signIn(email);
            const leaver = (everywhere ? await here.signIn(email) : ada).copy(there.url);
            return {
              first: () => ada.call('/account/password', { password: NEW_PASSWORD }),
              second: () => leaver.call('/sign-out', { everywhere }),
              async check([change, signOut]) {
                // A change that came first has ended the leaver's login, who then ends no other.
                const mayStay = change.json.user && (!everywhere || signOut.status === 401);
                if (!mayStay) expect(await ada.id()).to.equal(null);
                expect(await leaver.id()).to.equal(null);
                const { sessions } = await find({ email });
                expect(sessions).to.have.length((await ada.id()) ? 1 : 0);
                const password = change.status === 200 ? NEW_PASSWORD : PASSWORD;
                expect(await signsIn(email, password)).to.equal(true);
              },
            };
          });
        });
      }

      it('leaves nobody signed in after a reset against a block', async () => {
        await open();
        await inEveryOrder(async (_, email) => {
          const { id } = await here.accounts.add({ email, passwordHash });
          const ada = here.client();
          const enterCode = await mailed(here, ada, '/forgot-password', { email });
          expect(resultOf(await enterCode())).to.equal('new_password');
          return {
            first: () => ada.call('/new-password', { password: NEW_PASSWORD }),
            second: () => there.accounts.block(id),
            async check() {
              expect(await find({ id })).to.deep.include({ isBlocked: true, sessions: [] });
              await here.accounts.unblock(id);
              expect(await ada.id()).to.equal(null);
              const wasReset = here.events.some((it) => it.userId === id && it.change === 'reset');
              expect(await signsIn(email, wasReset ? NEW_PASSWORD : PASSWORD)).to.equal(true);
            },
          };
        });
      });

      it('gives no login to an old password against a new one', async () => {
        await open();
        await inEveryOrder(async (_, email) => {
          const { id } = await here.accounts.add({ email, passwordHash });
          const ada = here.client();
          return {
            first: () => ada.call('/sign-in', { username: email, password: PASSWORD }),
            second: () => there.accounts.update(id, { password: NEW_PASSWORD }),
            check: async () =>
              expect([await ada.id(), (await find({ id })).sessions]).to.eql([null, []]),
          };
        });
      });

      const checkOneLogin = (email) => async (replies) => {
        onlyWinner(replies);
        expect((await find({ email })).sessions).to.have.length(1);
      };

      it('takes a mailed code once', async () => {
        await open({ emailCodes: true });
        await inEveryOrder(async (_, email) => {
          await here.accounts.add({ email });
          const ada = here.client();
          const first = await mailed(here, ada, '/email', { email });
          const copy = ada.copy(there.url);
          return { first, second: () => first(copy), check: checkOneLogin(email) };
        });
      });

      it('takes one new password for one reset', async () => {
        await open();
        await inEveryOrder(async (_, email) => {
          await here.accounts.add({ email });
          const ada = here.client();
          const enterCode = await mailed(here, ada, '/forgot-password', { email });
          await enterCode();
          const copy = ada.copy(there.url);
          return {
            first: () => ada.call('/new-password', { password: PASSWORD }),
            second: () => copy.call('/new-password', { password: NEW_PASSWORD }),
            async check(replies) {
              const password = [PASSWORD, NEW_PASSWORD][onlyWinner(replies)];
              expect(await signsIn(email, password)).to.equal(true);
            },
          };
        });
      });

      const givingTwice = async (email, code) => {
        const [one, two] = [await here.signIn(email), (await here.signIn(email)).copy(there.url)];
        return {
          first: () => one.call('/second-factor', { code }),
          second: () => two.call('/second-factor', { code }),
        };
      };

      it("takes an authenticator app's code once", async () => {
        await open();
        await inEveryOrder(async (_, email) => {
          await here.accounts.add({ email, passwordHash, totpKey: TOTP_KEY });
          return { ...(await givingTwice(email, totpCode(TOTP_KEY))), check: checkOneLogin(email) };
        });
      });

      it('takes a recovery code once', async () => {
        await open();
        const email = 'recovers@example.com';
        const codes = (await here.addTotp(await here.signUp(email))).recoveryCodes;
        await inEveryOrder(async () => ({
          ...(await givingTwice(email, codes.pop())),
          async check(replies) {
            onlyWinner(replies);
            expect((await find({ email })).recoveryCodesLeft).to.equal(codes.length);
          },
        }));
      });

      it("makes one account for a provider's identity", async () => {
        await open({ providers });
        const count = async () => (await db.query('SELECT id FROM signin_accounts')).length;
        await inEveryOrder(async (name) => {
          const [one, two, before] = [here.client(), there.client(), await count()];
          return {
            first: await approved(here, one, name),
            second: await approved(there, two, name),
            async check() {
              const { id } = await find({ key: `work:${name}` });
              const ids = [await one.id(), await two.id()].filter(Boolean);
              expect([[...new Set(ids)], await count()]).to.eql([[id], before + 1]);
            },
          };
        });
      });

      it("links a provider's identity to one of two accounts", async () => {
        await open({ providers });
        await inEveryOrder(async (name) => {
          const emails = [`${name}@one.example`, `${name}@two.example`];
          await here.accounts.add(emails.map((email) => ({ email, passwordHash })));
          const link = async (app, email) => {
            const client = await here.signIn(email, PASSWORD, app.client());
            const start = client.call('/account/identities', { provider: 'work' });
            return approved(app, client, name, start);
          };
          return {
            first: await link(here, emails[0]),
            second: await link(there, emails[1]),
            async check(replies) {
              const loser = replies.map(resultOf).indexOf('linked_elsewhere');
              expect((await find({ key: `work:${name}` })).email).to.equal(emails[1 - loser]);
              expect((await find({ email: emails[loser] })).identities).to.eql([]);
            },
          };
        });
      });

      it('shares the limits on passwords, mails, sign-ups and tries of a code', async () => {
        await open({ throttle: undefined, emailCodes: true });
        const atBoth = async (count, client, path, body) => {
          const replies = await Promise.all(
            Array.from({ length: count }, (_, index) =>
              client.copy([here, there][index % 2].url).call(path, body(index)),
            ),
          );
          return replies.filter(({ status }) => status !== 429);
        };
        const from = (last) => here.client({ 'x-forwarded-for': `192.0.2.${last}` });
        const [email, password] = ['limited@example.com', PASSWORD];

        const guess = () => ({ username: email, password });
        expect(await atBoth(14, from(1), '/sign-in', guess)).to.have.length(10);
        expect(await atBoth(6, from(2), '/forgot-password', () => ({ email }))).to.have.length(3);
        const newcomer = (index) => ({ email: `new${index}@example.com`, password });
        expect(await atBoth(24, from(3), '/sign-up', newcomer)).to.have.length(20);

        const ada = from(4);
        const enterCode = await mailed(here, ada, '/email', { email });
        await atBoth(5, ada, '/email-code', () => ({ code: 'BBBBBBBB' }));
        expect(resultOf(await enterCode())).to.equal('code_rejected');
      });
    });
  }
});
