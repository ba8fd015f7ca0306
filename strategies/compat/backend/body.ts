// Reads the request's body, whether or not a body parser has run first.
import type { IncomingMessage } from 'node:http';
import { finished } from 'node:stream';
import { withDeadline } from '../../../lib/core/deadline.js';
import { SignInError } from '../../../lib/core/errors.js';
import { fieldsOf } from '../../../lib/core/values.js';
import type { Details } from './configuration.js';

const MAX_BYTES = 4096;
const TOO_MUCH = 'too much data';
const INVALID = 'missing or invalid body';

export async function detailsIn(req: IncomingMessage, timeout: number): Promise<Details> {
  if (Number(req.headers['content-length']) > MAX_BYTES) throw refusal(TOO_MUCH);
  const bytes = req.readableEnded
    ? leftByParser(req)
    : await withDeadline(read(req), timeout, () => refusal('request timed out', 408));
  if (bytes.length > MAX_BYTES) throw refusal(TOO_MUCH);

  const { externalToken, redirectUri, codeVerifier } = fieldsOf(parse(bytes));
  if (typeof externalToken !== 'string' || !externalToken) throw refusal('no externalToken');
  if (!isOptionalText(redirectUri)) throw refusal('invalid redirectUri');
  if (!isOptionalText(codeVerifier)) throw refusal('invalid codeVerifier');
  return { externalToken, redirectUri, codeVerifier };
}

function leftByParser(req: IncomingMessage & { body?: unknown }): Buffer {
  const { body = '', headers } = req;
  if (typeof body === 'string' || body instanceof Uint8Array) return Buffer.from(body);
  // Only JSON is taken, whichever parsers the app has.
  if (/urlencoded|multipart/i.test(headers['content-type'] ?? '')) throw refusal(INVALID);
  try {
    return Buffer.from(JSON.stringify(body));
  } catch {
    throw refusal(TOO_MUCH); // It is nested more deeply than the stack allows.
  }
}

/** Discards data past the limit. Destroying the stream would also cut off our reply. */
function read(req: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    let bytes = Buffer.alloc(0);
    req.on('data', function collect(chunk: Buffer | string) {
      bytes = Buffer.concat([bytes, Buffer.from(chunk)]);
      if (bytes.length <= MAX_BYTES) return;
      req.off('data', collect);
      reject(refusal(TOO_MUCH));
    });
    finished(req.resume(), (error) => (error ? reject(refusal(INVALID)) : resolve(bytes)));
  });
}

function parse(bytes: Buffer): object {
  try {
    const body: unknown = JSON.parse(bytes.toString());
    if (typeof body === 'object' && body !== null) return body;
  } catch {
    // The parser's message quotes the body, and so perhaps a token.
  }
  throw refusal(INVALID);
}

function isOptionalText(value: unknown): value is string | undefined {
  return value === undefined || typeof value === 'string';
}

function refusal(message: string, status = 400): SignInError {
  return new SignInError('missing_credentials', message, { status });
}
