import { mock } from 'node:test';
import { expect } from 'chai';
import { accountsApps, ADA, BOB, PASSWORD, resultOf } from './app.js';
import { addRoute, comeByProvider, interrupted, outcome, rejectionOf, WORK } from './scenes.js';

describe("accounts with the app's own table of users", () => {
  const openApp = accountsApps();

  /** A test may replace the functions of `users`. */
  async function open(options, key = 'id') {
    const rows = new Map();
    let last = 0;
    const users = {
      find: async (id) => rows.get(id),
      create: async (details) => (rows.set(++last, { [key]: last, role: 'x', ...details }), last),
      update: async (id, details) => void Object.assign(rows.get(id), details),
      remove: async (id) => void rows.delete(id),
    };
    return Object.assign(await openApp({ users, ...options }), { users, rows });
  }

  /** Gives a function that enters the code of a sign-up. */
  async function begin(app, email = ADA) {
    const client = app.client();
    await client.call('/sign-up', { email, password: PASSWORD });
    const { code } = await app.lastMail();
    return () => client.call('/email-code', { code });
  }

  const silence = () => {
    mock.timers.enable({ apis: ['setTimeout'] });
    setImmediate(() => {
      mock.timers.tick(30_000);
      mock.timers.reset();
    });
    return new Promise(() => {});
  };

  it('creates the user once the address is proved, and keeps the type of their ID', async () => {
    const app = await open();
    const finish = await begin(app);
    expect(app.rows.size).to.equal(0);
    expect((await finish()).json.user).to.eql({ id: 1, email: ADA, username: null });
    const ada = await app.signIn();
    const details = { email: ADA, username: null, profile: null, fields: {} };
    expect((await ada.get('/notes')).json).to.eql({ id: 1, role: 'x', ...details });
    expect([(await ada.account()).id, app.events[0].userId]).to.eql([1, 1]);
    expect(await outcome(ada, '/account/details', { user: '1' })).to.equal(ADA);
  });

  it('reads the ID with idOf, and takes any object that has it', async () => {
    const app = await open({ idOf: (user) => user.number }, 'number');
    const ada = await app.signUp();
    await app.addTotp(ada);
    expect((await ada.get('/notes')).json.number).to.equal(1);
    await app.signUp(BOB);
    addRoute(app, 'enter', (req) => app.accounts.auth.signIn(req, { number: 2 }));
    const bob = app.client();
    await bob.call('/enter');
    expect((await bob.get('/notes')).json.email).to.equal(BOB);
  });

  it('never merges with, or removes, an ID that has an account', async () => {
    const app = await open();
    await app.signUp();
    for (const id of [1, '1']) {
      app.users.create = () => id;
      const { json } = await (await begin(app, BOB))();
      expect(json.error.message).to.include('has an account already');
    }
    expect([app.rows.size, (await app.accounts.find({ id: 1 })).email]).to.eql([1, ADA]);
  });

  it('undoes create if the account cannot be stored', async () => {
    const app = await open();
    const [first, second] = [await begin(app), await begin(app)];
    expect(resultOf(await interrupted(first, second, 'insert'))).to.equal('email_taken');
    expect([...app.rows.keys()]).to.eql([2]);
  });

  it('reports an undo that fails, and still says what went wrong', async () => {
    const app = await open();
    app.users.remove = () => Promise.reject(new Error('locked'));
    const [first, second] = [await begin(app), await begin(app)];
    expect(resultOf(await interrupted(first, second, 'insert'))).to.equal('email_taken');
    expect(app.events.find(({ type }) => type === 'error').error.message).to.equal('locked');
  });

  for (const [name, answer] of [
    ['throws for a taken address', () => Promise.reject(new Error('unique'))],
    ['gives the same row', () => 1],
  ]) {
    it(`gives email_taken to the later of two sign-ups if create ${name}`, async () => {
      const app = await open();
      const [first, second] = [await begin(app), await begin(app)];
      const { create } = app.users;
      app.users.create = async () => {
        app.users.create = create;
        await second();
        return answer();
      };
      expect([resultOf(await first()), app.rows.size]).to.eql(['email_taken', 1]);
    });
  }

  it('makes no account if create hangs, or gives no ID', async () => {
    const app = await open();
    for (const answer of [undefined, '', 1.5, 2 ** 53, { id: 1 }, 1n]) {
      app.users.create = () => answer;
      expect((await (await begin(app))()).json.error.message).to.include('must return');
    }
    app.users.create = silence;
    expect((await (await begin(app))()).json.error.message).to.include('users.create gave no');
    expect(await app.accounts.list()).to.eql([]);
  });

  it('lets nobody in whom find does not give, or answers with someone else or not at all', async () => {
    const app = await open();
    const ada = await app.signUp();
    const signIn = () => outcome(app.client(), '/sign-in', { username: ADA, password: PASSWORD });
    for (const find of [() => ({ id: 2 }), () => 'ada', silence]) {
      app.users.find = find;
      expect([await signIn(), resultOf(await ada.get('/notes'))]).to.eql(
        Array(2).fill('misconfigured'),
      );
    }
    app.users.find = () => undefined;
    expect([await signIn(), await ada.id()]).to.eql(['not_allowed', null]);
  });

  it('tells update of each change to the details, and of no other', async () => {
    const app = await open({ ...WORK, fields: [{ name: 'town', label: 'Town' }] });
    const update = mock.method(app.users, 'update');
    const ada = await comeByProvider(app, { email: ADA });
    await ada.call('/account/password', { password: PASSWORD });
    expect(update.mock.callCount()).to.equal(0);
    await ada.call('/account/details', { town: 'Bath' });
    expect(app.rows.get(1).fields).to.eql({ town: 'Bath' });
    await comeByProvider(app, { email: BOB });
    expect(app.rows.get(1).profile.email).to.equal(BOB);
  });

  it('keeps a change if update throws, and reports that', async () => {
    const app = await open();
    await app.signUp();
    app.users.update = () => Promise.reject(new Error('locked'));
    expect((await app.accounts.update(1, { email: BOB })).email).to.equal(BOB);
    expect(app.events.at(-1).error.message).to.equal('locked');
  });

  it('keeps the account, and its login, if remove throws or hangs', async () => {
    const app = await open();
    const ada = await app.signUp();
    const { remove } = app.users;
    for (const broken of [() => Promise.reject(new Error('has orders')), silence]) {
      app.users.remove = broken;
      expect((await ada.call('/account/remove')).status).to.equal(500);
      await rejectionOf(app.accounts.remove(1));
      expect(await ada.id()).to.equal(1);
    }
    app.users.remove = remove;
    await ada.call('/account/remove');
    expect([app.rows.size, await app.accounts.list()]).to.eql([0, []]);
  });

  it('does not call remove for a login that has ended, or an ID with no account', async () => {
    const app = await open();
    const ada = await app.signUp();
    const signOut = () => ada.copy().call('/sign-out');
    const reply = await interrupted(() => ada.call('/account/remove'), signOut, 'get');
    app.rows.set(7, { id: 7 });
    const { code } = await rejectionOf(app.accounts.remove(7));
    expect([resultOf(reply), code, app.rows.size]).to.eql(['not_signed_in', 'not_found', 2]);
  });

  it('needs an ID for add, and does not call create', async () => {
    const app = await open();
    expect((await rejectionOf(app.accounts.add({ email: ADA }))).message).to.include('"id"');
    expect((await app.accounts.add({ id: 7, email: ADA })).id).to.equal(7);
    expect(app.rows.size).to.equal(0);
  });
});
