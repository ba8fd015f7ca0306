// Two apps on one database: one in the test's own process, and one in a second process.
//
//   const other = useOtherProcess();
//   for (const kind of KINDS) {
//     describe(`on ${kind}`, () => {
//       const databases = useDatabases(kind);
//       it('...', async () => {
//         const { here, there } = await other.twoApps(await databases.fresh(), { emailCodes: true });
//         const ada = await here.signUp();
//         await Promise.all([ada.call('/sign-out'), ada.copy(there.url).call('/sign-out')]);
//
// Both use cookie-session and the same `baseURL`, so a copy of a client works at either.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { closingAfterEach } from '../support/http.js';
import { Client } from './app.js';
import { startSharedApp } from './shared-app.js';

/** Call it inside a `describe`, for which it starts one process. Apps last for one test. */
export function useOtherProcess() {
  const closing = closingAfterEach();
  let other;
  before(() => void (other = startProcess()));
  after(() => other.kill());
  return {
    /** `here` is what `startSharedApp` gives, and `there` is what `startProcess().open` gives. */
    async twoApps({ description }, options, how) {
      const here = closing(await startSharedApp(description, options, how));
      const shared = { baseURL: `${here.url}/auth`, ...options };
      return { here, there: closing(await other.open(description, shared, how)) };
    },
  };
}

/** A process that runs any number of apps. `kill()` sends it SIGKILL. */
export function startProcess() {
  const child = fork(join(import.meta.dirname, 'process-worker.ts'), {
    execArgv: ['--import=tsx', '--disable-warning=SignInWarning'],
  });
  const exited = once(child, 'exit');
  const ended = exited.then(() => ({ error: { message: 'The other process has ended.' } }));
  child.on('message', (answer) => child.emit(`answer ${answer.id}`, answer));
  child.setMaxListeners(0);
  let count = 0;

  async function ask(message) {
    const id = ++count;
    child.send({ id, ...message }, () => {});
    const answered = once(child, `answer ${id}`).then(([answer]) => answer);
    const { result, error } = await Promise.race([answered, ended]);
    if (error) throw Object.assign(new Error(error.message), error);
    return result;
  }

  return {
    kill: () => (child.kill('SIGKILL'), exited),

    /** Starts an app there, as `startSharedApp` does. The arguments must be plain JSON. */
    async open(description, options = {}, how = {}) {
      const url = await ask({ args: [description, options, how] });
      /** Calls a method of that app, or reads a field, as in `call('errors')`. */
      const call = (path, ...args) => ask({ url, path, args });
      return {
        url,
        call,
        accounts: new Proxy({}, { get: (_, name) => call.bind(null, `accounts.${name}`) }),
        client: (headers) => new Client(url, headers),
        lastMail: () => call('lastMail'),
        close: () => call('close'),
      };
    },
  };
}
