import { checkSignedIn, send } from '../support/load.js';
import { start, startEach } from '../support/processes.js';
import { printTable, printTargets } from '../support/report.js';

const SAFE = 'Ours, with `safeStore`';

/** The calls that each of three requests makes. Its reply waits for all of them. */
async function callsAt(server) {
  const calls = {};
  async function visit(name, url, cookie, id) {
    await server.takeCalls();
    const reply = await send(url, { cookie });
    checkSignedIn(reply, id);
    calls[name] = await server.takeCalls();
    return reply;
  }
  const started = await send(`${server.url}/start`);
  const { location } = await send(started.location, { form: { username: 'ada' } });
  const { cookie } = await visit('Callback', location, started.cookie, 'ada');
  await visit('Signed-in request', `${server.url}/me`, cookie, 'ada');
  await visit('Sign-out', `${server.url}/logout`, cookie, null);
  return calls;
}

export async function run() {
  const options = (await start('mock', {}, { NODE_ENV: 'test' })).apps.github;
  const servers = await startEach('store-calls', {
    'Passport and passport-github2': { options, peer: true },
    Ours: { options },
    [SAFE]: { options, safe: true },
  });
  const results = {};
  for (const [label, server] of Object.entries(servers)) results[label] = await callsAt(server);

  printTable(
    ['Server', 'Request', 'Calls', 'Which'],
    Object.entries(results).flatMap(([label, requests]) =>
      Object.entries(requests).map(([name, it]) => [label, name, `${it.length}`, it.join(', ')]),
    ),
  );
  // A callback has no target: it cannot make fewer calls and keep the promises in docs/stores.md.
  printTargets([
    ['Calls for a signed-in request', results[SAFE]['Signed-in request'].length, 'at most', 1],
    ['Calls for a sign-out', results[SAFE]['Sign-out'].length, 'at most', 4],
  ]);
}
