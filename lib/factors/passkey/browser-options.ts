// The options for the browser's WebAuthn calls, in their JSON form.
import { randomBytes } from 'node:crypto';
import { MAX_BYTES } from './answer.js';
import { CHALLENGE_MS } from './challenge.js';
import type { Passkey } from './passkey.js';
import { ALGORITHMS } from './public-key.js';
import type { Site } from './site.js';

/** Chromium refuses options that list more passkeys than this. */
const MAX_LISTED = 64;

interface Descriptor {
  type: 'public-key';
  id: string;
  transports: string[];
}

type Demand = 'required' | 'preferred' | 'discouraged';

/** For the browser's `PublicKeyCredential.parseCreationOptionsFromJSON`. */
export interface PasskeyCreationJSON {
  challenge: string;
  timeout: number;
  rp: { id: string; name: string };
  user: { id: string; name: string; displayName: string };
  pubKeyCredParams: { type: 'public-key'; alg: number }[];
  excludeCredentials: Descriptor[];
  authenticatorSelection: {
    residentKey: Demand;
    requireResidentKey?: boolean;
    userVerification: Demand;
  };
  attestation: 'none';
}

/** For the browser's `PublicKeyCredential.parseRequestOptionsFromJSON`. */
export interface PasskeyRequestJSON {
  challenge: string;
  timeout: number;
  rpId: string;
  allowCredentials: Descriptor[];
  userVerification: Demand;
}

/** Whoever holds the device can read the user handle, so it is random and reveals nothing. */
export function newUserHandle(): string {
  return randomBytes(MAX_BYTES.userHandle).toString('base64url');
}

export function creationJSON(
  { rpID, rpName }: Site,
  challenge: string,
  user: PasskeyCreationJSON['user'],
  existing: Passkey[],
): PasskeyCreationJSON {
  return {
    challenge,
    timeout: CHALLENGE_MS,
    rp: { id: rpID, name: rpName },
    user,
    pubKeyCredParams: ALGORITHMS.map((alg) => ({ type: 'public-key', alg })),
    // A device would otherwise replace the key that it has for this user.
    excludeCredentials: descriptorsOf(existing),
    authenticatorSelection: {
      residentKey: 'required',
      requireResidentKey: true,
      userVerification: 'required',
    },
    attestation: 'none',
  };
}

/** Give `allowed` only for a second factor. Any earlier, the list would show who has an account. */
export function requestJSON(
  { rpID }: Site,
  challenge: string,
  allowed: Passkey[] | undefined,
): PasskeyRequestJSON {
  return {
    challenge,
    timeout: CHALLENGE_MS,
    rpId: rpID,
    allowCredentials: descriptorsOf(allowed ?? []),
    userVerification: allowed ? 'discouraged' : 'required',
  };
}

function descriptorsOf(passkeys: Passkey[]): Descriptor[] {
  const lastSeen = (passkey: Passkey): number =>
    Date.parse(passkey.lastUsedAt ?? passkey.createdAt);
  return passkeys
    .toSorted((one, other) => lastSeen(other) - lastSeen(one))
    .slice(0, MAX_LISTED)
    .map(({ id, transports }) => ({ type: 'public-key', id, transports }));
}
