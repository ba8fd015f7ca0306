import { misconfigured } from '../core/errors.js';
import { isURL } from '../core/urls.js';

export function refuseInProduction(owner: string): void {
  if (process.env.NODE_ENV?.trim().toLowerCase() !== 'production') return;
  throw misconfigured(
    `${owner} signs anyone in as anyone, so it does not run when NODE_ENV is "production".`,
  );
}

/** Whether the mock may redirect to this URL. It replaces a list of registered callback URLs. */
export function isLoopbackCallback(address: string): boolean {
  if (!/^https?:\/\/[^\s#\\]+$/i.test(address) || !isURL(address)) return false;
  const { hostname, username, password } = new URL(address);
  const isLoopback = /^((.+\.)?localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
  return isLoopback && !username && !password;
}
