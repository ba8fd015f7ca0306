// Keeps the login in a file that only this user of the computer can read.
import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';

/** The tokens are kept with their server's addresses, so that they never go to another. */
export interface Login {
  origin: string;
  tokenURL: string;
  revokeURL: string;
  accessToken: string;
  refreshToken: string;
}

const FILE = join(
  process.env.XDG_CONFIG_HOME || join(homedir(), '.config'),
  'notes-cli/login.json',
);

export function readLogin(): Login | undefined {
  if (!existsSync(FILE)) return undefined;
  const text = readFileSync(FILE, 'utf8');
  try {
    return JSON.parse(text);
  } catch {
    // The parser's own error may quote a token.
    throw new Error(`${FILE} is damaged. Delete it, and run "login".`);
  }
}

/** It replaces the file in one step, so neither a crash nor a second command finds half of it. */
export function saveLogin(login: Login): void {
  mkdirSync(dirname(FILE), { recursive: true, mode: 0o700 });
  const draft = `${FILE}.${randomUUID()}`;
  writeFileSync(draft, JSON.stringify(login), { mode: 0o600 });
  renameSync(draft, FILE);
}

export function forgetLogin(): void {
  rmSync(FILE, { force: true });
}
