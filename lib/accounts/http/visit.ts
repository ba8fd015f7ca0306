// One request to one of our routes, and what a route may give back.
import type { ServerResponse } from 'node:http';
import type { SignInError } from '../../core/errors.js';
import type { Fields } from '../../core/values.js';
import type { Answer, SignInRequest } from '../../hosts/index.js';
import type { Caller } from '../flows/core.js';
import type { Services } from '../gate/services.js';

export interface Visit {
  services: Services;
  /** The request as this Passport sees it. */
  req: SignInRequest;
  res: ServerResponse;
  /** The posted fields, unchecked. */
  body: Fields;
  caller: Caller;
}

/** With none of these, a script gets the state, and a browser goes on to its step or home. */
export interface Result {
  /** What a script gets in place of the state. */
  json?: object;
  /** Where a browser goes if no step is left. It has been checked. */
  returnTo?: string | undefined;
  /** Where a browser must go, such as to a provider. */
  redirect?: string;
  /** The whole answer, for whoever asks. */
  answer?: Answer;
}

export interface Route {
  method: 'GET' | 'POST';
  /** It lies under `baseURL`. */
  path: string;
  /** The path lies at the root of the host instead. */
  isAtRoot?: boolean;
  /** A provider's route, which redirects scripts too. Another site may post to its `callback`. */
  provider?: 'start' | 'callback';
  handle(visit: Visit): Promise<Result | void>;
  /** How its ready-made page answers a browser, if it has one. */
  page?: {
    after(visit: Visit, result: Result): Promise<Answer>;
    refused(visit: Visit, refusal: SignInError): Promise<Answer>;
  };
}

export const get = (path: string, handle: Route['handle']): Route => ({
  method: 'GET',
  path,
  handle,
});

export const post = (path: string, handle: Route['handle']): Route => ({
  method: 'POST',
  path,
  handle,
});
