const express = require('express');
const session = require('express-session');
const passport = require('passport');
const { userIdSessions } = require('passport-signin');
const { GitLabStrategy } = require('passport-signin/classic');
const { startMockProvider } = require('passport-signin/mock');

startMockProvider().then((mock) => {
  passport.use(
    new GitLabStrategy(
      { ...mock.gitlab, callbackURL: '/auth' },
      (_access, _refresh, profile, done) => done(null, { id: `mock-gitlab:${profile.id}` }),
    ),
  );
  const { serialize, deserialize } = userIdSessions({ findUser: (id) => ({ id }) });
  passport.serializeUser(serialize);
  passport.deserializeUser(deserialize);

  const server = express()
    .use(session({ secret: 'test', resave: false, saveUninitialized: false }), passport.session())
    .get('/auth', passport.authenticate('gitlab', { loginHint: 'ada', successRedirect: '/me' }))
    .get('/me', (req, res) => res.json(req.user))
    .listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
});
