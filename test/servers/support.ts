import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startMockProvider } from 'passport-signin/mock';
import { Visitor } from '../support/http.js';

/** The balancer's address, which both servers know. Nothing is ever sent there. */
const CALLBACK_URL = 'http://localhost/auth/github/callback';

/**
 * Runs the app servers `a` and `b` for the calling suite. They share a provider and what
 * `settings()` names: a `store` (by default a SQLite file), and perhaps a `limiter`. Any other store
 * is in `safeStore`. Each server has two more apps: `unwrapped`, and `impatient` with a short deadline.
 */
export function twoServers(settings = () => ({})) {
  const site = {};
  const children = [];
  let folder, mock;

  async function start(config) {
    const script = join(import.meta.dirname, 'server.ts');
    const child = fork(script, [JSON.stringify(config)], { execArgv: ['--import', 'tsx'] });
    const exited = once(child, 'exit');
    children.push({ child, exited });
    const died = exited.then(() => Promise.reject(new Error('The app server ended.')));
    died.catch(() => {});
    const ask = (event) => Promise.race([once(child, event), died]);
    const [urls] = await ask('message');
    child.on('message', (name) => child.emit(`heard ${name}`));

    const serverAt = (url) => ({
      url,
      /**
       * Sends a request that waits at each of the points in `at`: `route`, or `before` or `after` a
       * call to the store for its session, as in `after set`. Gives a function that lets it finish.
       * That has a method `next`, which lets it go as far as the next point.
       */
      async hold(visitor, path, { at = ['route'], ...options } = {}) {
        const name = randomUUID();
        const held = ask(`heard ${name}`);
        const headers = { 'x-hold': [name, ...at].join() };
        const reply = visitor.copy(url).request(path, { ...options, headers });
        // One that fails never gets there. The race also hears of a server that is killed later.
        const fail = ({ text }) => Promise.reject(new Error(`The request was not held: ${text}`));
        await Promise.race([held, reply.then((it) => (it.status === 500 ? fail(it) : held))]);
        const next = () => (child.send({ name }), ask(`heard ${name}`));
        return Object.assign(() => (child.send({ name }), reply), { next });
      },
    });
    return {
      ...serverAt(urls.usual),
      unwrapped: serverAt(urls.unwrapped),
      impatient: serverAt(urls.impatient),
      setClockAhead: (aheadMs) => (child.send({ aheadMs }), ask('heard clock')),
      crash: () => (child.kill('SIGKILL'), exited),
    };
  }

  before(async function () {
    this.timeout(180_000);
    folder = await mkdtemp(join(tmpdir(), 'signin-servers-'));
    mock = await startMockProvider();
    const config = {
      folder,
      github: { ...mock.github, callbackURL: CALLBACK_URL, profile: true },
      store: { name: 'SqliteSessionStore', url: join(folder, 'sessions.db') },
      ...settings(),
    };
    // In turn, since the first makes the tables.
    site.a = await start(config);
    site.b = await start(config);
    site.changeStamp = (name) => writeFile(join(folder, `${name}.stamp`), randomUUID());
  });

  after(async () => {
    for (const { child } of children) child.kill();
    await Promise.all([...children.map(({ exited }) => exited), mock?.close()]);
    if (folder) await rm(folder, { recursive: true, force: true });
  });
  return site;
}

export const POST = { method: 'POST' };

/** Runs `work` with a server's clock set ahead. Sessions last an hour. */
export async function later(server, minutes, work) {
  await server.setClockAhead(minutes * 60_000);
  return work().finally(() => server.setClockAhead(0));
}

export const newName = () => `user-${randomUUID()}`;

/** Posts the password form. Gives the reply, with the `visitor` who sent it. */
export async function logIn(server, username, password = 'right', address = '192.0.2.1') {
  const visitor = new Visitor(server.url, { 'x-forwarded-for': address });
  return { ...(await visitor.post('/auth/local', { form: { username, password } })), visitor };
}

/** Starts a sign-in and approves it at the provider. Gives the callback's path. */
export async function approve(server, username) {
  const visitor = new Visitor(server.url);
  const start = await visitor.get('/auth/github');
  const { location } = await visitor.post(start.location, { form: { username } });
  return { visitor, callback: location.replace(new URL(CALLBACK_URL).origin, '') };
}

/** The ID of the user that a server takes the visitor for, or null. */
export async function userAt(server, visitor) {
  const { status, json } = await visitor.copy(server.url).get('/me');
  if (status !== 200) throw new Error(`The server answered ${status}: ${json.error.message}`);
  return json.user?.id ?? null;
}

/** Runs `work` between the two halves of an outage. */
export async function during({ begin, end }, work) {
  await begin();
  try {
    await work();
  } finally {
    await end();
  }
}

/** Repeats a check until it passes, since clients reconnect in their own time. */
export async function eventually(check) {
  for (let tries = 1; ; tries++) {
    try {
      return await check();
    } catch (error) {
      if (tries === 100) throw error;
      await sleep(100);
    }
  }
}
