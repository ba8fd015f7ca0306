import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { checkOptions, integer, optional } from '../core/options.js';
import { confidentialClient } from './clients.js';
import type { MockEndpoint } from './dialect.js';
import { github } from './dialects/github.js';
import { gitlab } from './dialects/gitlab.js';
import { google, googleEndpoints } from './dialects/google.js';
import { oidc } from './dialects/oidc.js';
import { Failures, type MockFailure } from './failures.js';
import { serverFor } from './http.js';
import { routerFor } from './router.js';
import { refuseInProduction } from './safety.js';
import { userList, Users, type MockUser } from './users.js';

/** The options of `startMockProvider`. */
export interface MockProviderOptions {
  /** The port to listen on, at 127.0.0.1. Default: any free port. */
  port?: number;
  /** Accounts whose details you choose. Any other name also signs in, with default details. */
  users?: readonly MockUser[];
}

interface Application {
  clientID: string;
  clientSecret: string;
  keyPrefix: string;
}

/** A running mock. Spread one of its providers into a strategy's options. */
export interface MockProvider {
  /** The mock's address, such as `http://127.0.0.1:49152`. */
  url: string;
  /**
   * Options for `GoogleStrategy`. A refresh token needs `accessType: 'offline'`, and after the
   * first time also `prompt: 'consent'`.
   */
  google: Application & {
    endpoints: Record<'authorization' | 'token' | 'userinfo' | 'jwks' | 'revocation', string>;
  };
  /**
   * Options for `GitHubStrategy`. The API is under `<baseURL>/api/v3`, and serves only the user,
   * their addresses and their memberships. A refresh token needs the scope `offline_access`.
   */
  github: Application & { baseURL: string };
  /** Options for `GitLabPkceStrategy`, as a public application with no secret. */
  gitlab: Omit<Application, 'clientSecret'> & { baseURL: string };
  /** Options for a second application at the same GitLab, which has a secret. */
  gitlabConfidential: Application & { baseURL: string };
  /** Options for `OidcStrategy`. The `groups` claim needs the scope `groups`. */
  oidc: Application & { issuer: string };
  /**
   * Makes the endpoint's next reply fail, at whichever provider is called first, and uses up no
   * code or token. Without an endpoint, the next server-to-server call fails, which may be
   * discovery. The default for `how` is `unavailable`. You can queue up to 1,000 failures.
   */
  failNext(this: void, how?: MockFailure, endpoint?: MockEndpoint): void;
  /**
   * Stops the mock and closes its connections, including hanging ones. It is safe to call twice.
   */
  close(this: void): Promise<void>;
}

/**
 * Starts a server on 127.0.0.1 that imitates Google, GitHub, GitLab and an OpenID provider. A code
 * works once, for ten minutes, and a request body may have 64 KiB. It rejects when `NODE_ENV` is
 * `production`.
 */
export async function startMockProvider(options: MockProviderOptions = {}): Promise<MockProvider> {
  refuseInProduction('startMockProvider');
  const checked = checkOptions<MockProviderOptions>('startMockProvider', options, {
    port: optional(integer(0, 65_535)),
    users: optional(userList),
  });
  const users = new Users(checked.users);
  const failures = new Failures();

  // The providers need the port, so `route` is defined below, before any request can arrive.
  const server = serverFor((call) => route(call));
  await once(server.listen(checked.port ?? 0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  const apps = applicationsAt(url);
  // The mock keeps its own copy, so a test that changes a secret in the options is refused.
  const own = structuredClone(apps);
  const dialects = {
    google: google(own.google),
    github: github(own.github.baseURL, own.github, users),
    gitlab: gitlab(own.gitlab.baseURL, [own.gitlab, own.gitlabConfidential], users),
    oidc: oidc(own.oidc.issuer, own.oidc),
  };
  const route = routerFor(dialects, users, failures);

  return {
    url,
    ...apps,
    failNext: (how = 'unavailable', endpoint) => failures.add(how, endpoint),
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}

function applicationsAt(url: string): Omit<MockProvider, 'url' | 'failNext' | 'close'> {
  const app = (name: string): Application => ({
    ...confidentialClient(name),
    keyPrefix: `mock-${name}`,
  });
  const atGitLab = { keyPrefix: 'mock-gitlab', baseURL: `${url}/gitlab` };
  return {
    google: { ...app('google'), endpoints: googleEndpoints(`${url}/google`) },
    github: { ...app('github'), baseURL: `${url}/github` },
    gitlab: { clientID: 'mock-gitlab-client', ...atGitLab },
    gitlabConfidential: { ...confidentialClient('gitlab-confidential'), ...atGitLab },
    oidc: { ...app('oidc'), issuer: `${url}/oidc` },
  };
}
