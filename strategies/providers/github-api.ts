// The calls to GitHub's REST API that take more than one line: addresses and memberships.
import { isFailure, SignInError } from '../../lib/core/errors.js';
import { isURL } from '../../lib/core/urls.js';
import { fieldsOf, textOf, type Fields } from '../../lib/core/values.js';
import { oneTimeWarnings, type Warn } from '../../lib/core/warnings.js';
import type { Reply } from '../../lib/oauth/messages.js';
import type { ProviderContext } from '../../lib/oauth/provider.js';

const MAX_PAGES = 10;

const NO_ADDRESSES =
  "GitHub would not list a user's e-mail addresses, so the profile has at most their public one. " +
  'A GitHub App needs the account permission "Email addresses", and an OAuth App the scope "user:email".';

/** Each client's warnings, by its options. */
const warnings = new WeakMap<object, Warn>();

/** The user's addresses; none if the token may not read them. */
export async function emailsOf(context: ProviderContext): Promise<Fields[]> {
  const emails: Fields[] = [];
  for await (const reply of pagesOf(context, context.endpoints.emails)) {
    if (reply.status === 403 || reply.status === 404) {
      warnOnce(context, NO_ADDRESSES);
      break;
    }
    emails.push(...listIn(reply));
  }
  return emails;
}

function warnOnce({ options }: ProviderContext, message: string): void {
  const warn = warnings.get(options) ?? oneTimeWarnings(options.name ?? 'github');
  warnings.set(options, warn);
  warn(message);
}

/**
 * One match is enough. If there is none and a check could not be completed, that error is thrown.
 */
export async function isMember(
  context: ProviderContext,
  organizations: readonly string[],
  teams: readonly string[],
): Promise<boolean> {
  const checks = await Promise.allSettled([
    ...organizations.map((name) => isInOrganization(context, name)),
    teams.length > 0 && isInTeam(context, teams),
  ]);
  if (checks.some((check) => check.status === 'fulfilled' && check.value)) return true;
  const faults = checks.flatMap((check) =>
    check.status === 'rejected' ? [check.reason as Error] : [],
  );
  const fault = faults.find((error) => !isFailure(error)) ?? faults[0];
  if (fault) throw fault;
  return false;
}

async function isInOrganization(context: ProviderContext, name: string): Promise<boolean> {
  const url = `${context.endpoints.memberships}/${encodeURIComponent(name)}`;
  if (isOutsider(await context.request(url))) return false;
  // An invitation answers 200 too, and a billing manager is no member.
  const { state, role } = await context.get(url);
  return state === 'active' && role !== 'billing_manager';
}

/** Reads the user's own list of teams. Asking about one team would first need their user name. */
async function isInTeam(context: ProviderContext, teams: readonly string[]): Promise<boolean> {
  const isAllowed = ({ organization, slug }: Fields): boolean =>
    teams.includes([textOf(fieldsOf(organization).login), textOf(slug)].join('/').toLowerCase());
  for await (const reply of pagesOf(context, context.endpoints.teams)) {
    if (isOutsider(reply)) return false;
    if (listIn(reply).some(isAllowed)) return true;
  }
  return false;
}

function isOutsider({ status }: Reply): boolean {
  if (status !== 403) return status === 404;
  throw new SignInError(
    'not_allowed',
    'GitHub would not say whether this account is a member. The organisation may have to ' +
      'approve this app, or the account may need its SAML single sign-on.',
  );
}

async function* pagesOf(context: ProviderContext, list: string | undefined): AsyncGenerator<Reply> {
  let reply = await context.request(list, { per_page: '100' });
  for (let page = 1; ; page++) {
    yield reply;
    const next = /<([^<>]+)>;\s*rel="next"/.exec(reply.headers.get('link') ?? '')?.[1];
    if (next === undefined) return;
    // The token goes with the request, so a link must stay within the API.
    const api = new URL('..', list).href;
    if (page === MAX_PAGES || !isURL(next) || !new URL(next).href.startsWith(api)) {
      throw new SignInError(
        'provider_error',
        'A list from GitHub has over 10 pages, or its next page is outside the API.',
      );
    }
    reply = await context.request(next);
  }
}

function listIn({ ok, status, body }: Reply): Fields[] {
  if (ok && Array.isArray(body)) return body.map(fieldsOf);
  if (status === 401) throw new SignInError('token_invalid', 'GitHub refused the access token.');
  throw new SignInError('provider_error', `GitHub did not answer with a list (status ${status}).`);
}
