import { Catch, UnauthorizedException, type ArgumentsHost } from '@nestjs/common';
import { BaseExceptionFilter } from '@nestjs/core';
import type { Request } from 'express';
import globalPassport from 'passport';
import { failureOf, setUpSignIn, SignInError } from 'passport-signin';
import { trustedOrigins } from '../common/settings.js';
import { users } from '../common/users.js';

// Nest's guards know only the global Passport, which can be set up once.
export const passport = setUpSignIn(globalPassport, {
  findUser: (id) => users.byId(id),
  loginURL: '/login',
  trustedOrigins,
});

/** Tells the visitor why they were refused, where Nest would answer a bare 401 or a 500. */
@Catch(UnauthorizedException, SignInError)
export class SignInFailures extends BaseExceptionFilter {
  override catch(error: UnauthorizedException | SignInError, host: ArgumentsHost): void {
    const http = host.switchToHttp();
    const request = http.getRequest<Request>();
    const code = failureOf(request)?.code;
    // Any other SignInError is a breakdown, such as a provider that is down.
    const isRefusal = error instanceof SignInError ? error.code === code : code !== undefined;
    if (isRefusal) passport.sendFailure(request, http.getResponse());
    else super.catch(error, host);
  }
}
