import { userTokens } from '#signin';
import { SECRET } from '../support/app.js';
import { repeat } from '../support/load.js';
import { startEach } from '../support/processes.js';
import { fixed, printTable, printTargets } from '../support/report.js';
import { inRounds } from '../support/rounds.js';

const OURS = 'passport-signin';
const STRING = 'passport-jwt, secret as a string';
const KEY_OBJECT = 'passport-jwt, secret as a `KeyObject`';

export async function run() {
  const options = { secret: SECRET, issuer: 'https://app.example', audience: 'api', ttl: 3600 };
  const { issue } = userTokens(options);
  const issued = await repeat(200, 1, async (user) => {
    const id = `user-${user}`;
    return { id, authorization: `Bearer ${await issue(id)}` };
  });
  const servers = await startEach('bearer', {
    [OURS]: { options, issued },
    [STRING]: { options, issued, peerKey: 'string' },
    [KEY_OBJECT]: { options, issued, peerKey: 'object' },
  });
  const results = await inRounds(servers, { warmUp: 2, rounds: 11 }, (server, label) =>
    server.measure(label === STRING ? 1000 : 20_000),
  );

  printTable(
    ['HS256 checks', 'Per second', 'Per CPU second'],
    Object.entries(results).map(([label, it]) => [
      label,
      fixed(it.perSecond),
      fixed(it.perCpuSecond),
    ]),
  );
  const ratioTo = (label) => results[OURS].perCpuSecond / results[label].perCpuSecond;
  printTargets(
    [STRING, KEY_OBJECT].map((peer) => [`Ours ÷ ${peer}`, ratioTo(peer), 'at least', 1]),
  );
}
