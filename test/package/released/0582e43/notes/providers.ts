import type { Strategy } from 'passport';
import { GitHubStrategy, GitLabPkceStrategy, GoogleStrategy } from 'passport-signin';
import type { Identity, Verify } from 'passport-signin';
import type { MockProvider } from 'passport-signin/mock';
import type { Settings } from './settings.js';

export interface Provider {
  name: string;
  label: string;
  isMock: boolean;
  /** What its identities' keys start with. The mock's differ from the real provider's. */
  keyPrefix: string;
  createStrategy(callbackURL: string, verify: Verify<Identity>): Strategy;
}

/** The providers that are on: each is the real one if it has settings, or else the mock. */
export function providersFor(clients: Settings['clients'], mock?: MockProvider): Provider[] {
  return [
    provider('Google', GoogleStrategy, clients.google, mock?.google),
    provider('GitHub', GitHubStrategy, clients.github, mock?.github),
    provider('GitLab', GitLabPkceStrategy, clients.gitlab, mock?.gitlab),
  ].filter((it) => it !== undefined);
}

function provider<Client extends { clientID: string }>(
  label: string,
  Class: new (options: Client & { callbackURL: string }, verify: Verify<Identity>) => Strategy,
  real: Client | undefined,
  mock: (Client & { keyPrefix: string }) | undefined,
): Provider | undefined {
  const client = real ?? mock;
  if (!client) return undefined;
  const name = label.toLowerCase();
  return {
    name,
    label,
    isMock: !real,
    keyPrefix: mock && !real ? mock.keyPrefix : name,
    createStrategy: (callbackURL, verify) => new Class({ ...client, callbackURL }, verify),
  };
}
