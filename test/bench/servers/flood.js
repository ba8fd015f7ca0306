// A password form behind a trusted proxy, and the same strategy with no HTTP before it.
import bcrypt from 'bcrypt';
import express from 'express';
import { LocalStrategy } from '#signin';
import { passportApp, showUser } from '../support/app.js';
import { expose, listen, settings } from '../support/child.js';

const { passwordHash, throttle } = settings;
const findUser = (id) => id === 'ada' && { id, passwordHash };
const strategy = new LocalStrategy({ findUser, throttle });
const { app, passport } = passportApp({ findUser, setUp: {} });
passport.use(strategy);
app.set('trust proxy', 'loopback');
app.post('/login', express.urlencoded(), passport.authenticate('local'), showUser);

function attempt(index) {
  const ip = `10.${index >> 16}.${(index >> 8) & 255}.${index & 255}`;
  return new Promise((fail, error) => {
    const body = { username: `name ${index}`, password: 'wrong' };
    Object.assign(Object.create(strategy), { fail, error }).authenticate({ headers: {}, ip, body });
  });
}

let addresses = 0;
expose({
  url: await listen(app),
  /** One guess each from so many new addresses, 270 at once, which is more than may wait. */
  async guessFrom(count) {
    // A million real hashes would take days, and a hash leaves nothing in memory.
    bcrypt.compare = () => new Promise((resolve) => setImmediate(resolve, false));
    const codes = {};
    for (const end = addresses + count; addresses < end;) {
      const length = Math.min(270, end - addresses);
      const failures = await Promise.all(Array.from({ length }, () => attempt(addresses++)));
      for (const { code } of failures) codes[code] = (codes[code] ?? 0) + 1;
    }
    return codes;
  },
});
