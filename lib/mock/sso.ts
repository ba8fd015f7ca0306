import { randomUUID } from 'node:crypto';
import type { Server } from 'node:http';
import { checkOptions, optional, text } from '../core/options.js';
import { json, redirect, serverFor, type Call, type Reply } from './http.js';
import { ssoPage } from './pages.js';
import { isLoopbackCallback, refuseInProduction } from './safety.js';
import { Signer } from './signer.js';

const CARRIED_FIELDS = ['redirect_uri', 'nonce', 'state', 'client_id'];

// Every server has a different key with the same ID, so clients must not cache it.
const KEY_ID = 'mock-key';
const KEY_CACHING = 'public, max-age=0, must-revalidate, no-transform';

/** The options of `buildMockSSO`. */
export interface MockSSOOptions {
  /** The issuer that its tokens name. Default: `https://accounts.google.com`. */
  iss?: string;
}

/**
 * Replaces `authentication-backend/mock`. It returns a server that is not yet listening, and that
 * imitates Google's ID-token flow for any client ID. `GET /auth` shows a form, `POST /auth`
 * redirects to `<redirect_uri>#id_token=…&state=…`, and `GET /certs` has the public key. Tokens
 * last an hour. It redirects only to loopback addresses, and throws when `NODE_ENV` is
 * `production`.
 */
export function buildMockSSO(options: MockSSOOptions = {}): Server {
  refuseInProduction('buildMockSSO');
  const { iss = 'https://accounts.google.com' } = checkOptions<MockSSOOptions>(
    'buildMockSSO',
    options,
    { iss: optional(text) },
  );
  const signer = new Signer(KEY_ID);

  async function signIn(call: Call): Promise<Reply> {
    const form = new URLSearchParams(call.body);
    const [callback, aud, sub] = ['redirect_uri', 'client_id', 'identifier'].map((name) =>
      form.get(name),
    );
    if (!callback || !aud || !sub) return json(400, { error: 'missing fields' });
    if (!isLoopbackCallback(callback)) {
      return json(400, { error: 'redirect_uri must be on loopback' });
    }
    const claims = { iss, aud, sub, nonce: form.get('nonce'), jti: randomUUID() };
    const params = { id_token: await signer.sign(claims, 3600), state: form.get('state') ?? '' };
    return redirect(call, callback, 'hash', params);
  }

  return serverFor(async (call) => {
    switch (`${call.method} ${call.path}`) {
      case 'GET /auth':
        return ssoPage(CARRIED_FIELDS.map((name) => [name, call.query.get(name) ?? '']));
      case 'POST /auth':
        return signIn(call);
      case 'GET /certs':
        return json(200, await signer.jwks(), { 'cache-control': KEY_CACHING });
      default:
        return { status: 404 };
    }
  });
}
