import { once } from 'node:events';
import express from 'express';
import session from 'express-session';
import passport from 'passport';
import { GitLabPkceStrategy, userIdSessions } from 'passport-signin';
import { startMockProvider } from 'passport-signin/mock';

const app = express();
const server = app.listen(0, '127.0.0.1');
const [mock] = await Promise.all([startMockProvider(), once(server, 'listening')]);
const url = `http://127.0.0.1:${server.address().port}`;

const options = { ...mock.gitlab, callbackURL: `${url}/auth` };
passport.use(new GitLabPkceStrategy(options, (identity) => ({ id: identity.key })));
const sessions = userIdSessions({ findUser: (id) => ({ id }) });
passport.serializeUser(sessions.serialize);
passport.deserializeUser(sessions.deserialize);

app.use(session({ secret: 'test', resave: false, saveUninitialized: false }), passport.session());
app.get('/auth', passport.authenticate('gitlab', { loginHint: 'ada', successRedirect: '/me' }));
app.get('/me', (req, res) => res.json(req.user));
console.log(url);
