/** Where one Passport keeps its data in the session. Sessions are stored, so these are fixed. */
export type SessionKeys = {
  /** Passport's own `{ user: <id> }`. */
  login: string;
  /** When the login happened, and the user's stamp. */
  record: string;
  attempts: string;
};

const HOST: SessionKeys = { login: 'passport', record: 'signinLogin', attempts: 'signinAttempts' };

/** The keys of the isolated Passport with this name, or else the host's. */
export function sessionKeysFor(instance: string | undefined): SessionKeys {
  if (instance === undefined) return HOST;
  return {
    login: `${HOST.login}:${instance}`,
    record: `${HOST.record}:${instance}`,
    attempts: `${HOST.attempts}:${instance}`,
  };
}

export function isIsolatedKey(key: string): boolean {
  return Object.values(HOST).some((hostKey) => key.startsWith(`${hostKey}:`));
}

/** Whether the key holds any Passport's login, record or attempts. */
export function isSignInKey(key: string): boolean {
  return Object.values(HOST).includes(key) || isIsolatedKey(key);
}

/** The name of the isolated Passport whose login is under this key, if one's is. */
export function instanceAt(key: string): string | undefined {
  return key.startsWith(`${HOST.login}:`) ? key.slice(HOST.login.length + 1) : undefined;
}
