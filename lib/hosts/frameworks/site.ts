// The scheme and host name by which the browser knows this site.
import { fieldsOf, textOf } from '../../core/values.js';
import { express } from './express.js';
import type { SignInRequest } from './request.js';

interface Site {
  isSecure: boolean;
  /** With its port, as the request has it. Nothing has checked its form. */
  host: string | undefined;
}

/** With `trustsAnyProxy`, forwarded headers count even if the app does not trust its proxy. */
export function siteOf(req: SignInRequest, trustsAnyProxy = false): Site {
  // Fastify and Koa apply their own trust. So does Express, but version 4 drops the port.
  const isExpress = typeof fieldsOf(req).app === 'function';
  const own = isExpress ? {} : fieldsOf(req);
  const isTrusted = trustsAnyProxy || (isExpress && express.trustsProxy(req));
  const forwarded = (name: string): string | undefined =>
    isTrusted ? textOf(textOf(req.headers[name])?.split(',')[0]?.trim()) : undefined;
  return {
    isSecure:
      fieldsOf(fieldsOf(req).socket).encrypted === true ||
      (forwarded('x-forwarded-proto')?.toLowerCase() ?? own.protocol) === 'https',
    host: forwarded('x-forwarded-host') ?? textOf(own.host) ?? req.headers.host,
  };
}
