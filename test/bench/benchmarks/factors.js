import { URI } from 'otpauth';
import { tsImport } from 'tsx/esm/api';
import { checkSignedIn, cpuForEach, repeat, send } from '../support/load.js';
import { start, temporaryFile } from '../support/processes.js';
import { fixed, printTable, printTargets } from '../support/report.js';
import { inRounds } from '../support/rounds.js';

const { Authenticator } = await tsImport('../../support/authenticator.ts', import.meta.url);

const USERS = 200;
const origin = 'http://localhost';

const CONTENDERS = {
  'passport-signin': {
    code: '/code',
    challenge: '/challenge',
    passkey: '/passkey',
    addOptions: '/add',
    add: '/add',
    bodyFor: (answer) => answer,
  },
  'Better Auth': {
    peer: true,
    code: '/api/auth/two-factor/verify-totp',
    challenge: '/api/auth/passkey/generate-authenticate-options',
    passkey: '/api/auth/passkey/verify-authentication',
    addOptions: '/api/auth/passkey/generate-register-options',
    add: '/api/auth/passkey/verify-registration',
    bodyFor: (response) => ({ response }),
  },
};

/** A GET's JSON, with the cookies to send next. */
async function get(url, cookie) {
  const reply = await send(url, { cookie });
  return {
    json: JSON.parse(reply.text),
    cookie: [reply.cookie, cookie].filter(Boolean).join('; '),
  };
}

async function userWithPasskey({ server: { url }, addOptions, add, bodyFor }) {
  const user = await get(`${url}/new`);
  const { json: options, cookie } = await get(url + addOptions, user.cookie);
  const device = new Authenticator(origin);
  await send(url + add, { cookie, origin, json: bodyFor(device.register(options)) });
  return { id: user.json.id, device };
}

/** A code works once, so each round has new users. */
async function cpuPerCode({ server, code }) {
  const users = await repeat(USERS, 10, () => get(`${server.url}/pending`));
  return cpuForEach(server, users, async ({ json: { id, uri }, cookie }) => {
    const json = { code: URI.parse(uri).generate() };
    checkSignedIn(await send(server.url + code, { cookie, origin, json }), id);
  });
}

function cpuPerPasskey({ server, users, challenge, passkey, bodyFor }) {
  return cpuForEach(server, users, async ({ id, device }) => {
    const { json: options, cookie } = await get(server.url + challenge);
    const json = bodyFor(device.sign(options));
    checkSignedIn(await send(server.url + passkey, { cookie, origin, json }), id);
  });
}

export async function run() {
  const contenders = {};
  for (const [label, routes] of Object.entries(CONTENDERS)) {
    const settings = { peer: routes.peer, file: temporaryFile(`${label}.db`), origin };
    const contender = { ...routes, server: await start('factors', settings) };
    const users = await repeat(USERS, 10, () => userWithPasskey(contender));
    contenders[label] = { ...contender, users };
  }
  const results = await inRounds(contenders, { warmUp: 4, rounds: 9 }, async (contender) => ({
    code: await cpuPerCode(contender),
    passkey: await cpuPerPasskey(contender),
  }));

  printTable(
    ['CPU time', 'A TOTP step, µs', 'A passkey sign-in, µs'],
    Object.entries(results).map(([label, it]) => [label, fixed(it.code), fixed(it.passkey)]),
  );
  const [ours, peer] = Object.values(results);
  printTargets([
    ['TOTP step, ours ÷ Better Auth', ours.code / peer.code, 'below', 1],
    ['Passkey sign-in, ours ÷ Better Auth', ours.passkey / peer.passkey, 'below', 1],
  ]);
}
