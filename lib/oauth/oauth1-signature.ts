// RFC 5849, section 3.
import { createHmac, sign, type KeyObject } from 'node:crypto';
import type { SignatureMethod } from './settings.js';

export interface SignedCall {
  method: string;
  url: string | URL;
  /** The body, if it is form-encoded. */
  form?: URLSearchParams | Record<string, string> | undefined;
}

export interface SigningKeys {
  consumerSecret?: string | undefined;
  tokenSecret?: string | undefined;
  privateKey?: KeyObject | undefined;
}

export type OAuthParams = Record<string, string> & { oauth_signature_method: SignatureMethod };

export function authorizationHeader(
  call: SignedCall,
  oauth: OAuthParams,
  keys: SigningKeys,
): string {
  const all = { ...oauth, oauth_signature: signatureOf(call, oauth, keys) };
  const pairs = Object.entries(all).map(([name, value]) => `${encode(name)}="${encode(value)}"`);
  return `OAuth ${pairs.join(', ')}`;
}

export function signatureOf(call: SignedCall, oauth: OAuthParams, keys: SigningKeys): string {
  const key = `${encode(keys.consumerSecret ?? '')}&${encode(keys.tokenSecret ?? '')}`;
  switch (oauth.oauth_signature_method) {
    case 'PLAINTEXT':
      return key;
    case 'HMAC-SHA1':
      return createHmac('sha1', key).update(baseString(call, oauth)).digest('base64');
    case 'RSA-SHA1':
      return sign('sha1', Buffer.from(baseString(call, oauth)), keys.privateKey!).toString(
        'base64',
      );
  }
}

function baseString({ method, url, form }: SignedCall, oauth: OAuthParams): string {
  const { origin, pathname, searchParams } = new URL(url);
  const params = [...searchParams, ...new URLSearchParams(form), ...Object.entries(oauth)]
    .map(([name, value]) => [encode(name), encode(value)] as const)
    .sort((one, other) => byteOrder(one[0], other[0]) || byteOrder(one[1], other[1]))
    .map((pair) => pair.join('='));
  return [method.toUpperCase(), origin + pathname, params.join('&')].map(encode).join('&');
}

function byteOrder(one: string, other: string): number {
  return one < other ? -1 : one > other ? 1 : 0;
}

function encode(text: string): string {
  const escape = (char: string): string => `%${char.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURIComponent(text).replace(/[!'()*]/g, escape);
}
