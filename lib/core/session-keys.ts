// Where each Passport keeps its data in the session. Sessions are stored, so these names are fixed.

/** Each holds a list of things that were started and are not finished. */
const PENDING = {
  /** Sign-ins at a provider. */
  attempts: 'signinAttempts',
  /** Sign-ins at a provider that a browser started by prefetching the link. */
  prefetches: 'signinPrefetches',
  /** The return paths of sign-ins that have expired, or were dropped to make room. */
  returns: 'signinReturns',
  /** Visits to a provider that another package's strategy started. */
  detours: 'signinDetours',
  /** An e-mailed code. */
  codes: 'signinCodes',
  /** The challenges for a passkey to sign. */
  challenges: 'signinChallenges',
  /** A new authenticator app's key, until the user confirms it with a code. */
  newKeys: 'signinNewKeys',
  /** For accounts: the IDs of an unfinished step, and of a link that is held. */
  steps: 'signinSteps',
  /** A sign-in that still owes its second factor. */
  secondFactor: 'signinSecondFactor',
};

const MAIN = {
  /** Passport's own `{ user: <id> }`. */
  login: 'passport',
  /** When and how the login happened, and the user's stamp. */
  record: 'signinLogin',
  ...PENDING,
};
const MAIN_KEYS = Object.values(MAIN);

export type PendingName = keyof typeof PENDING;
export type SessionKeys = Record<keyof typeof MAIN, string>;

export const PENDING_NAMES = Object.keys(PENDING) as PendingName[];

/** The keys of the isolated Passport with this name, or else those of the app's own Passport. */
export function sessionKeysFor(instance: string | undefined): SessionKeys {
  if (instance === undefined) return MAIN;
  const entries = Object.entries(MAIN).map(([name, key]) => [name, `${key}:${instance}`]);
  return Object.fromEntries(entries) as SessionKeys;
}

export function isIsolatedKey(key: string): boolean {
  return MAIN_KEYS.some((mainKey) => key.startsWith(`${mainKey}:`));
}

/** Whether the key holds any Passport's login, or one of its sign-ins under way. */
export function isSignInKey(key: string): boolean {
  return MAIN_KEYS.includes(key) || isIsolatedKey(key);
}

/** The name of the isolated Passport whose login is under this key, if one's is. */
export function instanceAt(key: string): string | undefined {
  return key.startsWith(`${MAIN.login}:`) ? key.slice(MAIN.login.length + 1) : undefined;
}
