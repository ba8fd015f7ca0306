// A password form, ours or passport-local's, and a probe of the thread pool.
import { stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import bcrypt from 'bcrypt';
import express from 'express';
import { Strategy as PeerStrategy } from 'passport-local';
import { LocalStrategy } from '#signin';
import { passportApp, showUser } from '../support/app.js';
import { expose, listen, settings } from '../support/child.js';

const { peer, passwordHash } = settings;
const findUser = (id) => ({ id, passwordHash });
const { app, passport } = passportApp({ findUser, peer });

function peerVerify(username, password, done) {
  const user = findUser(username);
  bcrypt.compare(password, user.passwordHash).then((match) => done(null, match && user), done);
}

passport.use(peer ? new PeerStrategy(peerVerify) : new LocalStrategy({ findUser }));
app.post('/login', express.urlencoded(), passport.authenticate('local'), showUser);

let isProbing;
expose({
  url: await listen(app),
  /** Gives the milliseconds of the longest `stat` until `stopProbe`. */
  async probe() {
    let longest = 0;
    for (isProbing = true; isProbing; await sleep(10)) {
      const start = performance.now();
      await stat(import.meta.filename);
      longest = Math.max(longest, performance.now() - start);
    }
    return longest;
  },
  stopProbe: () => (isProbing = false),
});
