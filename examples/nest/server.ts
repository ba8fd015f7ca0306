import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { PassportModule } from '@nestjs/passport';
import type { NestExpressApplication } from '@nestjs/platform-express';
import session from 'express-session';
import { sameOriginOnly } from 'passport-signin';
import { behindProxy, host, origin, port, secret, trustedOrigins } from '../common/settings.js';
import { users, Users } from '../common/users.js';
import { AppController } from './app.controller.js';
import { passport, SignInFailures } from './sign-in.js';
import { GitLabSignIn, PasswordSignIn } from './strategies.js';

@Module({
  // Where someone who is signed in lands if the Back button repeats a provider's callback.
  imports: [PassportModule.register({ successRedirect: '/' })],
  controllers: [AppController],
  providers: [{ provide: Users, useValue: users }, GitLabSignIn, PasswordSignIn],
})
class AppModule {}

const app = await NestFactory.create<NestExpressApplication>(AppModule, {
  logger: ['error', 'warn'],
});
app.set('trust proxy', behindProxy ? 1 : false);
app.useGlobalFilters(new SignInFailures(app.getHttpAdapter()));
app.use(
  sameOriginOnly({ trustedOrigins }),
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
