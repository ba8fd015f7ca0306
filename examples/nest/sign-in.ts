import { Catch, UnauthorizedException, type ArgumentsHost } from '@nestjs/common';
import { BaseExceptionFilter } from '@nestjs/core';
import type { Request } from 'express';
import globalPassport from 'passport';
import { failureOf, setUpSignIn } from 'passport-signin';
import { trustedOrigins } from '../shared/settings.js';
import { users } from '../shared/users.js';

// Nest's guards know only the global Passport, which can be set up once.
export const passport = setUpSignIn(globalPassport, {
  findUser: (id) => users.byId(id),
  loginURL: '/login',
  trustedOrigins,
});

/** Nest's guard turns every failure into a bare 401. This tells the visitor what happened. */
@Catch(UnauthorizedException)
export class SignInFailures extends BaseExceptionFilter {
  override catch(exception: UnauthorizedException, host: ArgumentsHost): void {
    const http = host.switchToHttp();
    const request = http.getRequest<Request>();
    if (failureOf(request)) passport.sendFailure(request, http.getResponse());
    else super.catch(exception, host);
  }
}
