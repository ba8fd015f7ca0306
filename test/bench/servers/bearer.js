// Checks tokens through `passport.authenticate`, without HTTP, which would hide the difference.
import { createSecretKey } from 'node:crypto';
import { Passport } from 'passport';
import { ExtractJwt, Strategy as PeerStrategy } from 'passport-jwt';
import { BearerStrategy, userTokens } from '#signin';
import { cpu, expose, settings } from '../support/child.js';

const { peerKey, options, issued } = settings;
const { secret, issuer, audience } = options;

function peerStrategy() {
  const secretOrKey = peerKey === 'string' ? secret : createSecretKey(Buffer.from(secret));
  const jwtFromRequest = ExtractJwt.fromAuthHeaderAsBearerToken();
  return new PeerStrategy(
    { secretOrKey, jwtFromRequest, issuer, audience, algorithms: ['HS256'] },
    ({ sub }, done) => done(null, { id: sub }),
  );
}

const ours = () => new BearerStrategy({ tokens: userTokens(options), findUser: (id) => ({ id }) });
const guard = new Passport()
  .use('api', peerKey ? peerStrategy() : ours())
  .authenticate('api', { session: false, failWithError: true });

async function check({ id, authorization }) {
  const req = { headers: { authorization } };
  const error = await new Promise((next) => guard(req, { setHeader() {} }, next));
  if (req.user?.id !== id) throw error ?? new Error(`Not signed in as ${id}`);
}

expose({
  /** Gives the checks per second of the clock, and per second of CPU time. */
  async measure(count) {
    const [start, cpuStart] = [performance.now(), cpu()];
    for (let index = 0; index < count; index++) await check(issued[index % issued.length]);
    return {
      perSecond: (count * 1e3) / (performance.now() - start),
      perCpuSecond: (count * 1e6) / (cpu() - cpuStart),
    };
  },
});
