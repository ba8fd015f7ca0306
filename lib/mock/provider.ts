import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { checkOptions, integer, optional } from '../options.js';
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
  /** Default: any free port. */
  port?: number;
  /** Accounts with chosen details. Any other name makes an account too. */
  users?: readonly MockUser[];
}

interface Application {
  clientID: string;
  clientSecret: string;
  keyPrefix: string;
}

/** A running mock. Spread one of its providers into a strategy's options. */
export interface MockProvider {
  /** Such as `http://127.0.0.1:49152`. */
  url: string;
  /** For `GoogleStrategy`. */
  google: Application & {
    endpoints: Record<'authorization' | 'token' | 'userinfo' | 'jwks' | 'revocation', string>;
  };
  /** For `GitHubStrategy`. */
  github: Application & { baseURL: string };
  /** For `GitLabPkceStrategy`: a public application. */
  gitlab: Omit<Application, 'clientSecret'> & { baseURL: string };
  /** An application with a secret, at the same GitLab. */
  gitlabConfidential: Application & { baseURL: string };
  /** For `OidcStrategy`. */
  oidc: Application & { issuer: string };
  /** Fails one reply: the endpoint's next, or else that to the next server-to-server call. */
  failNext(this: void, how?: MockFailure, endpoint?: MockEndpoint): void;
  /** Stops the mock and ends its connections, hanging ones too. Harmless when repeated. */
  close(this: void): Promise<void>;
}

/** Starts stand-ins for Google, GitHub, GitLab and an OpenID provider, on loopback. */
export async function startMockProvider(options: MockProviderOptions = {}): Promise<MockProvider> {
  refuseInProduction('startMockProvider');
  const checked = checkOptions<MockProviderOptions>('startMockProvider', options, {
    port: optional(integer(0, 65_535)),
    users: optional(userList),
  });
  const users = new Users(checked.users);
  const failures = new Failures();

  // The dialects need the port. They are made before the first connection can be taken.
  const server = serverFor((call) => route(call));
  await once(server.listen(checked.port ?? 0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  const apps = applicationsAt(url);
  // Copies, so that a test which spoils a secret in the options is refused.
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
