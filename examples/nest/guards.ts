import {
  Catch,
  UnauthorizedException,
  type ArgumentsHost,
  type ExceptionFilter,
  type ExecutionContext,
} from '@nestjs/common';
import { AuthGuard, type IAuthGuard, type Type } from '@nestjs/passport';
import type { Request, Response } from 'express';
import type { Failure } from 'passport-signin';

class SignInFailed extends UnauthorizedException {}

/** Nest's guard neither logs the user in nor says why a sign-in failed. This one does both. */
export function LoginGuard(strategy: string): Type<IAuthGuard> {
  return class extends AuthGuard(strategy) {
    override getAuthenticateOptions() {
      return { session: true };
    }

    override async canActivate(context: ExecutionContext): Promise<boolean> {
      await super.canActivate(context);
      await this.logIn(context.switchToHttp().getRequest<Request>());
      return true;
    }

    override handleRequest<User>(error: unknown, user: User | false, failure: Failure): User {
      if (error) throw error;
      if (!user) throw new SignInFailed(failure.message);
      return user;
    }
  };
}

/** Shows a failed sign-in on the login page. */
@Catch(SignInFailed)
export class BackToLogin implements ExceptionFilter {
  catch({ message }: SignInFailed, host: ArgumentsHost): void {
    const request = host.switchToHttp().getRequest<Request>();
    request.session.message = message;
    // The form fails back to its own address, which keeps the return path for the next try.
    const url = request.method === 'POST' ? request.originalUrl : '/login';
    host.switchToHttp().getResponse<Response>().redirect(url);
  }
}
