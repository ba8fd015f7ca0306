import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { setUpSignIn, userIdSessions } from '#signin';

export const SECRET = 'a secret of 32 bytes or more, for benchmarks';
export const DAY_MS = 24 * 60 * 60 * 1000;

/** The least that a store can do: JSON in a Map, no expiry, and every answer at once. */
export class MapStore extends session.Store {
  sessions = new Map();

  get(id, done) {
    done(null, JSON.parse(this.sessions.get(id) ?? 'null'));
  }

  set(id, data, done) {
    this.sessions.set(id, JSON.stringify(data));
    done();
  }

  destroy(id, done) {
    this.sessions.delete(id);
    done();
  }
}

/**
 * Express, express-session and Passport. `setUp` has more options for `setUpSignIn`. Without it the
 * app uses `userIdSessions`, or as a `peer` the serializers of Passport's own guide.
 */
export function passportApp({ store = new MapStore(), findUser = (id) => ({ id }), peer, setUp }) {
  const passport = new Passport();
  if (setUp) setUpSignIn(passport, { findUser, ...setUp });
  else {
    const { serialize, deserialize } = (peer ? guideSerializers : userIdSessions)({ findUser });
    passport.serializeUser(serialize);
    passport.deserializeUser(deserialize);
  }

  const cookie = { maxAge: DAY_MS };
  const app = express().use(
    session({ secret: SECRET, resave: false, saveUninitialized: false, cookie, store }),
    passport.session(),
  );
  return { app, passport, store };
}

const guideSerializers = ({ findUser }) => ({
  serialize: (user, done) => done(null, user.id),
  deserialize: (id, done) => done(null, findUser(id)),
});

export const showUser = (req, res) => res.json({ id: req.user.id });
