// Labels each session, for the list on the profile page.
import type { Request, RequestHandler } from 'express';
import type { Auth } from './auth.js';

declare module 'express-session' {
  interface SessionData {
    device: { label: string; since: number };
  }
}

export function rememberDevice({ passport }: Auth): RequestHandler {
  return (req, _res, next) => {
    const login = !req.session?.device && passport.loginOf(req);
    if (login) {
      req.session.device = { label: deviceOf(req), since: login.at.getTime() };
    }
    next();
  };
}

/** Such as "Firefox on Linux". In order, since most browsers also claim to be the later ones. */
export function deviceOf(req: Request): string {
  const userAgent = req.get('user-agent') ?? '';
  const first = (...names: string[]) => names.find((name) => userAgent.includes(name));
  const browser = first('Edg', 'Firefox', 'Chrome', 'Safari', 'curl')?.replace('Edg', 'Edge');
  const system = first('Android', 'iPhone', 'iPad', 'Windows', 'Mac', 'Linux');
  return [browser ?? 'Unknown device', system].filter(Boolean).join(' on ');
}
