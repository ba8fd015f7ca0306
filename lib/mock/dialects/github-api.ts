import { fieldsOf, textOf, type Fields } from '../../core/values.js';
import { basicCredentials, type Client } from '../clients.js';
import { hasScope, type Route } from '../dialect.js';
import type { Grant, Grants, Tokens } from '../grants.js';
import { credentialOf, json, plain, type Call, type Reply } from '../http.js';
import { numberOf, type MockUser, type Users } from '../users.js';

const API_VERSIONS = ['2022-11-28', '2026-03-10'];
const READ_ORG = ['read:org', 'write:org', 'admin:org'];

type Answer = (call: Call, parts: string[]) => Reply;

const problem = (status: number, message: string): Reply => json(status, { message });
const notFound = (): Reply => problem(404, 'Not Found');
const lacksScope = (): Reply => problem(403, 'You need at least the read:org scope.');
export const badCredentials = (): Reply => problem(401, 'Bad credentials');

/** GitHub's REST API, as far as signing in needs it. */
export function apiRoutes(base: string, client: Client, grants: Grants, users: Users): Route[] {
  function get(path: string, answer: (grant: Grant, call: Call, parts: string[]) => Reply): Route {
    return apiRoute('GET', path, 'user', (call, parts) => {
      const token = credentialOf(call, 'bearer') ?? credentialOf(call, 'token');
      const tokens = grants.byAccessToken(token);
      return tokens ? answer(tokens.grant, call, parts) : badCredentials();
    });
  }

  function revocation(what: string, end: (tokens: Tokens) => void): Route {
    return apiRoute('DELETE', `/applications/:client/${what}`, 'revocation', (call, [clientID]) => {
      const sent = basicCredentials(call);
      if (sent?.clientID !== client.clientID || sent.clientSecret !== client.clientSecret) {
        return badCredentials();
      }
      if (clientID !== client.clientID) return notFound();
      const tokens = grants.byAccessToken(textOf(jsonOf(call).access_token));
      if (!tokens) return problem(422, 'Validation Failed');
      end(tokens);
      return { status: 204 };
    });
  }

  const paged = (call: Call, items: Fields[]): Reply =>
    pageOf(new URL(call.path, base), call, items);

  return [
    get('/user', ({ user }) =>
      json(200, {
        login: user.username,
        id: numberOf(user),
        node_id: Buffer.from(`04:User${numberOf(user)}`).toString('base64'),
        avatar_url: user.avatar ?? null,
        html_url: `${base}/${encodeURIComponent(user.username)}`,
        type: 'User',
        name: user.name,
        // This is the public address, and the mock's users keep theirs private.
        email: null,
      }),
    ),
    get('/user/emails', (grant, call) => {
      if (!hasScope(grant, 'user:email', 'user')) return notFound();
      const { email, emailVerified: verified } = grant.user;
      return paged(call, email ? [{ email, primary: true, verified, visibility: 'private' }] : []);
    }),
    get('/user/memberships/orgs/:org', (grant, _call, [org = '']) => {
      if (!hasScope(grant, ...READ_ORG)) return lacksScope();
      const state = stateIn(org, grant.user);
      if (!state) return notFound();
      const user = { login: grant.user.username, id: numberOf(grant.user) };
      return json(200, { state, role: 'member', organization: { login: org }, user });
    }),
    get('/user/teams', (grant, call) => {
      if (!hasScope(grant, 'user', 'repo', ...READ_ORG)) return lacksScope();
      const teams = teamsOf(grant.user)
        .filter(({ org }) => stateIn(org, grant.user) === 'active')
        .map(({ org, slug }) => ({ name: slug, slug, organization: { login: org } }));
      return paged(call, teams);
    }),
    get('/orgs/:org/teams/:slug/memberships/:login', (grant, _call, parts) => {
      const [org = '', slug = '', login = ''] = parts;
      const member = same(login, grant.user.username) ? grant.user : users.named(login);
      const isVisible = hasScope(grant, ...READ_ORG) && stateIn(org, grant.user);
      const isInTeam = teamsOf(member).some((team) => same(team.org, org) && same(team.slug, slug));
      if (!isVisible || !isInTeam) return notFound();
      return json(200, { state: stateIn(org, member), role: 'member' });
    }),
    revocation('token', (tokens) => (tokens.revoked = true)),
    revocation('grant', (tokens) => (tokens.grant.consent.withdrawn = true)),
  ];
}

function apiRoute(
  method: string,
  path: string,
  endpoint: Route['endpoint'],
  answer: Answer,
): Route {
  return {
    at: `${method} /api/v3${path}`,
    endpoint,
    answer(call, parts) {
      if (!call.headers['user-agent']) return plain(403, 'A User-Agent header is required.');
      const version = call.headers['x-github-api-version'];
      const isKnown = version === undefined || API_VERSIONS.includes(String(version));
      return isKnown ? answer(call, parts) : problem(400, 'Unsupported X-GitHub-Api-Version');
    },
  };
}

function jsonOf({ body }: Call): Fields {
  try {
    return fieldsOf(JSON.parse(body));
  } catch {
    return {};
  }
}

function pageOf(url: URL, { query }: Call, items: Fields[]): Reply {
  const count = (name: string): number => Number(/^\d{1,9}$/.exec(query.get(name) ?? '')?.[0]);
  const size = Math.min(count('per_page') || 30, 100);
  const page = count('page') || 1;
  const last = Math.ceil(items.length / size);
  const links = Object.entries({
    ...(page > 1 && { prev: page - 1, first: 1 }),
    ...(page < last && { next: page + 1, last }),
  }).map(([rel, target]) => `<${url.href}?per_page=${size}&page=${target}>; rel="${rel}"`);
  const headers = links.length > 0 ? { link: links.join(', ') } : undefined;
  return json(200, items.slice((page - 1) * size, page * size), headers);
}

function same(one: string, other: string): boolean {
  return one.toLowerCase() === other.toLowerCase();
}

function teamsOf({ teams = [] }: MockUser): { org: string; slug: string }[] {
  return teams.map((team) => {
    const [org = '', slug = ''] = team.split('/');
    return { org, slug };
  });
}

/** A team's members belong to its organization too, unless their invitation is pending. */
function stateIn(org: string, user: MockUser): 'active' | 'pending' | undefined {
  const { organizations = [], pendingOrganizations = [] } = user;
  if (pendingOrganizations.some((name) => same(name, org))) return 'pending';
  const joined = [...organizations, ...teamsOf(user).map((team) => team.org)];
  return joined.some((name) => same(name, org)) ? 'active' : undefined;
}
