// Reads what a browser posts. Only fields of a known form and size get past here.
import { Refused } from '../../core/refusals.js';
import { fieldsOf, type Fields } from '../../core/values.js';

const MAX_TEXT_LENGTH = 64 * 1024;
const MAX_TRANSPORTS = 8;

/**
 * WebAuthn sets the limits on the ID and the user handle. The rest are well above what devices
 * send.
 */
export const MAX_BYTES = {
  id: 1023,
  userHandle: 64,
  clientDataJSON: 4096,
  authenticatorData: 2048,
  signature: 1024,
  attestationObject: 16 * 1024,
};

/** The fields that a browser's answer has both when it adds a passkey and when it signs in. */
export interface Answer {
  id: string;
  clientDataJSON: string;
  /** The challenge and the origin that the browser reports. Neither has been verified yet. */
  challenge: string;
  origin: unknown;
  response: Fields;
}

/** Reads the answer from the body itself, or from its field `credential`. */
export function answerIn(body: Fields): Answer {
  const { credential = '' } = body;
  if (credential === '' && body.response === undefined && body.rawId === undefined) {
    throw new Refused('missing_credentials', { message: 'No passkey was sent.' });
  }
  const posted = credential === '' ? body : credential;
  const fields = fieldsOf(typeof posted === 'string' ? parsed(posted) : posted);
  const id = encoded(fields, 'id');
  if (fields.type !== 'public-key' || fields.rawId !== id) throw badAnswer();

  const response = fieldsOf(fields.response);
  const clientDataJSON = encoded(response, 'clientDataJSON');
  const { challenge, origin, crossOrigin, topOrigin } = fieldsOf(
    parsed(Buffer.from(clientDataJSON, 'base64url').toString()),
  );
  // Refuse a page that was in another site's frame. @simplewebauthn/server would allow it if the
  // browser does not name that site.
  const isFramed = Boolean(crossOrigin) || topOrigin !== undefined;
  if (isFramed) throw badAnswer('in_frame');
  if (typeof challenge !== 'string') throw badAnswer();
  return { id, clientDataJSON, challenge, origin, response };
}

/** Returns a base64url field. Only the canonical spelling passes, so equal bytes are equal text. */
export function encoded(fields: Fields, name: keyof typeof MAX_BYTES): string {
  const value = fields[name];
  const longest = Math.ceil((MAX_BYTES[name] * 4) / 3);
  if (typeof value !== 'string' || value === '' || value.length > longest) throw badAnswer();
  if (Buffer.from(value, 'base64url').toString('base64url') !== value) throw badAnswer();
  return value;
}

/** A security key may send no user handle, which browsers report as missing, null or empty. */
export function userHandleIn({ response }: Answer): string | undefined {
  return (response.userHandle ?? '') === '' ? undefined : encoded(response, 'userHandle');
}

/**
 * Transports are only hints, so malformed ones are dropped. Unknown names stay, as WebAuthn asks.
 */
export function transportsIn({ response: { transports } }: Answer): string[] {
  const names: unknown[] = Array.isArray(transports) ? transports.slice(0, MAX_TRANSPORTS) : [];
  return names.filter((it): it is string => typeof it === 'string' && /^[a-z\d-]{1,32}$/.test(it));
}

/** The check that an answer failed. docs/passkeys.md explains each. */
export type Reason =
  | 'malformed'
  | 'in_frame'
  | 'wrong_origin'
  | 'wrong_rp_id'
  | 'user_not_present'
  | 'user_not_verified'
  | 'unknown_passkey'
  | 'wrong_user'
  | 'unknown_user'
  | 'bad_signature'
  | 'counter_too_low'
  | 'unusable_key'
  | 'already_added';

/**
 * Every bad answer gets the same failure, which reveals nothing about the stored passkeys. Only the
 * app's `onEvent` learns the reason.
 */
export function badAnswer(reason: Reason = 'malformed'): Refused {
  return new Refused('token_invalid', {
    reason,
    message: 'That passkey could not be confirmed. Please try again, or use another.',
  });
}

function parsed(json: string): unknown {
  if (json.length > MAX_TEXT_LENGTH) throw badAnswer();
  try {
    return JSON.parse(json);
  } catch {
    throw badAnswer();
  }
}
