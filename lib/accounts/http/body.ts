// Reads a form or JSON, unless one of the app's own parsers has done so.
import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import { parse } from 'node:querystring';
import type { Refused } from '../../core/refusals.js';
import { isPlainObject, type Fields } from '../../core/values.js';
import { refusal } from '../texts/refuse.js';

/** A passkey's answer is the largest that we expect, and a SAML response the largest callback. */
export const MAX_BYTES = 100 * 1024;
export const MAX_CALLBACK_BYTES = 1024 * 1024;
const MAX_DEPTH = 8;

const PARSERS = new Map<string | undefined, (text: string) => unknown>([
  ['application/json', JSON.parse],
  ['application/x-www-form-urlencoded', parseForm],
]);

export async function readBody(
  req: IncomingMessage & { body?: unknown },
  limit: number,
): Promise<Fields> {
  if (Number(req.headers['content-length']) > limit) throw tooLarge();
  // Express 4's parsers leave `{}` even where they have read nothing, so the stream is asked.
  const body = req.readableEnded ? (req.body ?? {}) : parsed(req, await bytesOf(req, limit));
  if (!isPlainObject(body) || isDeeper(body, MAX_DEPTH)) throw unreadable();
  // The app's parser may allow more, and a body in chunks or gzip does not declare its size.
  if (charactersIn(body) > limit) throw tooLarge();
  // The second field keeps Express 4's parsers from reading the stream again.
  Object.assign(req, { body, _body: true });
  return body;
}

function parsed({ headers }: IncomingMessage, bytes: Buffer): unknown {
  if (bytes.length === 0) return {};
  const type = headers['content-type']?.split(';')[0]!.trim().toLowerCase();
  const isPlain = /^(identity)?$/i.test(headers['content-encoding'] ?? '');
  const parser = isPlain ? PARSERS.get(type) : undefined;
  if (!parser) throw Object.assign(unreadable(), { status: 415 });
  // Other bytes would all become the same character, and so different passwords the same.
  if (!isUtf8(bytes)) throw unreadable();
  try {
    return parser(bytes.toString());
  } catch {
    throw unreadable(); // The parser's own error may quote a password.
  }
}

function parseForm(text: string): Fields {
  decodeURIComponent(text); // It throws for escapes that are not UTF-8, which `parse` would replace.
  return { ...parse(text) };
}

function bytesOf(req: IncomingMessage, limit: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    if (req.destroyed) return reject(unreadable());
    const chunks: Buffer[] = [];
    let size = 0;
    req.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size > limit) reject(tooLarge());
      else chunks.push(chunk);
    });
    req.on('end', () => resolve(Buffer.concat(chunks)));
    for (const event of ['error', 'close']) req.on(event, () => reject(unreadable()));
  });
}

function isDeeper(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((part) => isDeeper(part, levels - 1));
}

function charactersIn(value: unknown): number {
  if (typeof value === 'string') return value.length;
  if (typeof value !== 'object' || value === null) return 0;
  return Object.values(value).reduce((sum: number, part) => sum + 1 + charactersIn(part), 0);
}

function unreadable(): Refused {
  return refusal('invalid_field', 'failureBody');
}

function tooLarge(): Refused {
  return Object.assign(refusal('invalid_field', 'failureBodyTooLarge'), { status: 413 });
}
