import { createHash } from 'node:crypto';
import { checkOptions, flag, must, optional, text, type OptionCheck } from '../options.js';

export const MAX_NAME_LENGTH = 255;

/** An account that exists at all of the mock's providers. */
export interface MockUser {
  /** What to type on the sign-in page, or to give as `loginHint`. */
  username: string;
  /** Default: derived from `username`. GitHub and GitLab use it only if it is all digits. */
  id?: string | number;
  /** Default: the `username`. `null` means that the account has none. */
  name?: string | null;
  givenName?: string;
  familyName?: string;
  /** Default: `<username>@mail.example`. `null` means that the account has none. */
  email?: string | null;
  /** Default: `true`. */
  emailVerified?: boolean;
  /** The URL of a picture. */
  avatar?: string;
  /** The Google Workspace domain. */
  hostedDomain?: string;
  /** The GitHub organizations that the user is a member of. */
  organizations?: readonly string[];
  /** The GitHub organizations whose invitation the user has yet to accept. */
  pendingOrganizations?: readonly string[];
  /** GitHub teams, as `'org/slug'`. */
  teams?: readonly string[];
  /** GitLab groups, as full paths; also the OpenID provider's `groups` claim. */
  groups?: readonly string[];
}

/** The configured users, and anyone else who is asked for. */
export class Users {
  readonly configured: MockUser[];

  constructor(users: readonly MockUser[] = []) {
    this.configured = users.map(withDefaults);
  }

  /** Other users follow from their names, so none of them has to be remembered. */
  named(name: string): MockUser {
    return (
      this.configured.find(({ username }) => username === name) ??
      this.configured.find(({ email }) => email === name) ??
      withDefaults({ username: name })
    );
  }
}

function withDefaults(user: MockUser): MockUser {
  const { username } = user;
  const email = /^[^@\s]+@[^@\s]+$/.test(username) ? username : `${username}@mail.example`;
  return { name: username, email, emailVerified: true, ...user };
}

// Apps keep derived IDs in their development databases, so the derivation is fixed.
function digitsFrom(seed: string, count: number): bigint {
  const least = 10n ** BigInt(count - 1);
  return least + (BigInt(`0x${createHash('sha256').update(seed).digest('hex')}`) % (9n * least));
}

/** A `sub` claim. A derived one has 21 digits, like Google's, and so is too long for a number. */
export function subjectOf({ id, username }: MockUser): string {
  return String(id ?? digitsFrom(username, 21));
}

/** An ID at GitHub or GitLab. A derived one is a safe integer. */
export function numberOf({ id, username }: MockUser): bigint {
  return /^\d+$/.test(String(id)) ? BigInt(String(id)) : digitsFrom(String(id ?? username), 15);
}

/** Checks the `users` option. */
export function userList(value: unknown): MockUser[] {
  must(Array.isArray(value), "must be a list, such as [{ username: 'ada' }]");
  const users = Array.from(value, (user: unknown, index) =>
    checkOptions<MockUser>(`startMockProvider: users[${index}]`, user, {
      username,
      id: optional(id),
      name: optional(textOrNull),
      givenName: optional(text),
      familyName: optional(text),
      email: optional(textOrNull),
      emailVerified: optional(flag),
      avatar: optional(text),
      hostedDomain: optional(text),
      organizations: namesLike(/^[^/\s]+$/, 'acme'),
      pendingOrganizations: namesLike(/^[^/\s]+$/, 'acme'),
      teams: namesLike(/^[^/\s]+\/[^/\s]+$/, 'acme/staff'),
      groups: namesLike(/\S/, 'acme/staff'),
    }),
  );
  const names = new Set(users.map((user) => user.username));
  must(names.size === users.length, 'has two users with the same username');
  return users;
}

function username(value: unknown): string {
  const name = text(value);
  must(name.length <= MAX_NAME_LENGTH, `must have at most ${MAX_NAME_LENGTH} characters`);
  return name;
}

function id(value: unknown): string | number {
  if (typeof value !== 'number') return text(value);
  must(Number.isSafeInteger(value) && value >= 0, 'must be a string, or a safe integer from 0');
  return value;
}

function textOrNull(value: unknown): string | null {
  return value === null ? null : text(value);
}

function namesLike(form: RegExp, example: string): OptionCheck<string[] | undefined> {
  const fits = (name: unknown): name is string => typeof name === 'string' && form.test(name);
  return optional((value) => {
    must(Array.isArray(value) && value.every(fits), `must be a list, such as ['${example}']`);
    return [...value];
  });
}
