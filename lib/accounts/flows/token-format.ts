// What keys, tokens and codes look like: a prefix, an underscore, random hexadecimal digits, and the
// CRC-32 of all that. Users and apps keep them for months, so the format must not change.
import { createHmac } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { randomToken } from '../../core/crypto.js';

/** No API key's prefix may start with this. */
export const APP_PREFIX = 'signin_';
export const ACCESS_PREFIX = `${APP_PREFIX}at`;
export const REFRESH_PREFIX = `${APP_PREFIX}rt`;
export const CODE_PREFIX = `${APP_PREFIX}ac`;

/** That is 192 bits. */
const SECRET_DIGITS = 48;
const FAMILY_DIGITS = 32;
const CHECKSUM_DIGITS = 8;
const SHAPE = /^(\w{1,32})_[\da-f]{56,88}$/;

export function newToken(prefix: string): string {
  return withChecksum(`${prefix}_${randomToken().slice(0, SECRET_DIGITS)}`);
}

/** It starts with its family: a random part that all of one login's refresh tokens share. */
export function newRefreshToken(): string {
  const family = randomToken().slice(0, FAMILY_DIGITS);
  return withChecksum(`${REFRESH_PREFIX}_${family}${randomToken().slice(0, SECRET_DIGITS)}`);
}

export function familyOf(refreshToken: string): string {
  return refreshToken.slice(0, REFRESH_PREFIX.length + 1 + FAMILY_DIGITS);
}

/** The tokens that follow a refresh token. Any server can work them out again, so none is stored. */
export function successorsOf(
  refreshToken: string,
  key: Buffer,
): { accessToken: string; refreshToken: string } {
  const secretFor = (use: string): string =>
    createHmac('sha256', key)
      .update(`${use} ${refreshToken}`)
      .digest('hex')
      .slice(0, SECRET_DIGITS);
  return {
    accessToken: withChecksum(`${ACCESS_PREFIX}_${secretFor('access')}`),
    refreshToken: withChecksum(familyOf(refreshToken) + secretFor('refresh')),
  };
}

/** The token's prefix, if its shape and its checksum are right. */
export function prefixOf(token: string): string | undefined {
  const prefix = SHAPE.exec(token)?.[1];
  return prefix && token === withChecksum(token.slice(0, -CHECKSUM_DIGITS)) ? prefix : undefined;
}

function withChecksum(text: string): string {
  return text + crc32(text).toString(16).padStart(CHECKSUM_DIGITS, '0');
}
