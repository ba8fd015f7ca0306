// The restriction to some groups, which an OpenID provider names in a claim.
import { SignInError } from '../core/errors.js';
import { must, text } from '../core/options.js';
import { fieldsOf, type Fields } from '../core/values.js';
import type { ProviderContext } from './provider.js';
import { moreClaims, type UserinfoMode } from './userinfo.js';

interface GroupOptions {
  groups?: readonly string[];
  groupsClaim?: string | undefined;
  userinfo?: UserinfoMode | undefined;
}

export function groupNames(value: unknown): string[] {
  must(Array.isArray(value), "must be a list, such as ['Staff']");
  must(value.length > 0, 'is an empty list: name who may enter, or leave the option out');
  return Array.from(value, (name: unknown) => {
    must(typeof name === 'string' && name.trim() !== '', "must hold only names like 'Staff'");
    return text(name);
  });
}

export async function isInGroups(context: ProviderContext<GroupOptions>): Promise<boolean> {
  const { groups: allowed, groupsClaim = 'groups', userinfo: mode } = context.options;
  if (!allowed) return true;
  const inToken = claimAt(context.claims, groupsClaim);
  const inUserinfo = claimAt(await moreClaims(context, inToken === undefined), groupsClaim);
  const claim = mode === 'always' ? (inUserinfo ?? inToken) : (inToken ?? inUserinfo);
  if (claim !== undefined) return namesIn(claim).some((name) => allowed.includes(name as string));
  throw new SignInError(
    'not_allowed',
    `This account may not sign in here: the provider named no groups for it ("${groupsClaim}").`,
  );
}

/** Tries `path` as one name first, because a name like `https://example.com/roles` has dots too. */
function claimAt(claims: unknown, path: string): unknown {
  const fields: Fields = fieldsOf(claims);
  if (Object.hasOwn(fields, path)) return fields[path] ?? undefined;
  return Object.keys(fields)
    .filter((name) => path.startsWith(`${name}.`))
    .map((name) => claimAt(fields[name], path.slice(name.length + 1)))
    .find((claim) => claim !== undefined);
}

/** Servers give a list, a lone name, or an object with the details of each role under its name. */
function namesIn(claim: unknown): unknown[] {
  if (Array.isArray(claim)) return claim;
  if (typeof claim === 'string') return [claim];
  const roles = fieldsOf(claim);
  return Object.keys(roles).filter((name) => Object.keys(fieldsOf(roles[name])).length > 0);
}
