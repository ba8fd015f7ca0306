import type { ServerResponse } from 'node:http';
import type { Response } from 'express';
import type { AnyFailure } from 'passport-signin';
import type { Account } from '../common/users.js';

/** What the server tells a page. A page that imported Passport would get a second copy of it. */
export interface Visit {
  user: Account | undefined;
  failure: AnyFailure | undefined;
}

/** `getServerSideProps` gets the response that Express has already been through. */
export const visitOf = (res: ServerResponse): Visit => (res as Response).locals.visit;
