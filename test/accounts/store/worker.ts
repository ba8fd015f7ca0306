// A second process on the same database. It runs each task that it is sent, several times at once.
import { openDatabase } from '../databases.js';
import { bare, login, storeOn } from './samples.js';

let db, store;

const TASKS = {
  connect: async (description) => void (db = await openDatabase(description)),
  open: async () => void (store = await storeOn(db)),
  signUp: (fields, id) =>
    store.accounts.insert([bare(id, { ...fields, logins: [login('first')] })]),
  addLogin: (_, id) =>
    store.accounts.update(1, (account) => ({
      ...account,
      fields: { count: account.logins.length + 1 },
      logins: [...account.logins, login(id)],
    })),
  removePasskey: () =>
    store.accounts.update(1, (account) => {
      if (account.passkeys.length === 1) throw new Error('last');
      return { ...account, passkeys: account.passkeys.slice(1) };
    }),
  replaceTotp: (previous, id) => store.accounts.replace(1, 'totp', id, previous),
  replaceStep: (key, id) => store.steps.replace(key, id, 'text'),
  take: (key) => store.steps.take(key),
  consume: (key) => store.limiter({ name: 'a', points: 5, duration: 600 }).consume(key, 1),
  dieInUpdate: () => store.accounts.update(1, () => process.kill(process.pid, 'SIGKILL')),
};

process.on('disconnect', () => process.exit());
process.on('message', async ({ task, value, count }) => {
  const runs = Array.from({ length: count }, (_, index) =>
    TASKS[task](value, `${process.pid}-${index}`).then(
      (result) => ({ result }),
      (error) => ({ error: error.field ?? error.message ?? error }),
    ),
  );
  process.send(await Promise.all(runs));
});
