import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import type { NextFunction, Request, Response } from 'express';
import session from 'express-session';
import passport from 'passport';
import { userIdSessions } from 'passport-signin';
import { AppController } from './app.controller.js';
import { behindProxy, host, isCrossSite, origin, port, secret } from './settings.js';
import { GitLabSignIn, PasswordSignIn, signedIn } from './strategies.js';
import { users, Users, type Account } from './users.js';

declare global {
  namespace Express {
    // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- merges into Passport's
    interface User extends Account {}
  }
}

declare module 'express-session' {
  interface SessionData {
    /** Why the last sign-in failed. */
    message: string;
  }
}

@Module({
  controllers: [AppController],
  providers: [{ provide: Users, useValue: users }, GitLabSignIn, PasswordSignIn],
})
class AppModule {}

const sessions = userIdSessions({ findUser: (id: string) => users.byId(id) });
passport.serializeUser(sessions.serialize);
passport.deserializeUser(sessions.deserialize);
passport.use(signedIn);

const app = await NestFactory.create<NestExpressApplication>(AppModule, {
  logger: ['error', 'warn'],
});
app.set('trust proxy', behindProxy ? 1 : false);
app.use((request: Request, response: Response, next: NextFunction) =>
  isCrossSite(request) ? response.status(403).send('Cross-site request refused.') : next(),
);
app.use(
  session({
    secret,
    resave: false,
    saveUninitialized: false,
    cookie: { sameSite: 'lax', secure: behindProxy },
  }),
  passport.session(),
);
await app.listen(port, host);
console.log(`Listening on ${origin}`);
