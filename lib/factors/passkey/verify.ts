// Verifies a browser's answer with @simplewebauthn/server, and adds the checks that it leaves out.
import { createHash } from 'node:crypto';
import { Refused } from '../../core/refusals.js';
import type { UserId } from '../../core/users.js';
import {
  badAnswer,
  encoded,
  MAX_BYTES,
  transportsIn,
  userHandleIn,
  type Answer,
} from './answer.js';
import type { Passkey } from './passkey.js';
import { loadPeer, type Peer } from './peer.js';
import { ALGORITHMS, isSoundKey, type CoseKey } from './public-key.js';
import type { Site } from './site.js';

const MAX_KEY_BYTES = 1024;

/** A device's data begins with the hash of the rpID, a byte of flags, and a counter. */
const [FLAGS_AT, LEAST_DATA_BYTES] = [32, 37];
const [USER_PRESENT, USER_VERIFIED] = [0b001, 0b100];

/** Returns the passkey that the answer registers. The caller must have checked the challenge. */
export function newPasskeyFrom(
  site: Site,
  answer: Answer,
  owner: { userId: UserId; userHandle: string },
): Promise<Passkey> {
  return withPeer(async (peer) => {
    const posted = bytesOf(encoded(answer.response, 'attestationObject'));
    const authData = peer.decodeAttestationObject(posted).get('authData');
    checkSiteAndUser(site, answer, authData, { mustVerify: false });
    checkKey(peer, authData);
    const attestationObject = withoutAttestation(peer, authData);
    const { registrationInfo: info } = await peer.verifyRegistrationResponse({
      ...expectationsOf(site, answer, { attestationObject }),
      requireUserVerification: false, // A key without it still serves as a second factor.
      supportedAlgorithmIDs: ALGORITHMS,
    });
    if (!info) throw badAnswer();
    // Use the ID inside the device's data, because the one posted beside it can be anything.
    const { id, publicKey, counter } = info.credential;
    const idBytes = Buffer.byteLength(id, 'base64url');
    if (idBytes === 0 || idBytes > MAX_BYTES.id) throw badAnswer();
    return {
      id,
      ...owner,
      publicKey: Buffer.from(publicKey).toString('base64url'),
      counter,
      transports: transportsIn(answer),
      userVerified: info.userVerified,
      backupEligible: info.credentialDeviceType === 'multiDevice',
      backedUp: info.credentialBackedUp,
      aaguid: info.aaguid,
      createdAt: new Date().toISOString(),
      lastUsedAt: null,
    };
  });
}

/**
 * Verifies a sign-in, and returns the passkey with its new counter and time of use. The caller must
 * check the challenge before, and the counter afterwards.
 */
export function usedPasskeyFrom(
  site: Site,
  answer: Answer,
  passkey: Passkey,
  { isOnlyFactor }: { isOnlyFactor: boolean },
): Promise<Passkey> {
  return withPeer(async (peer) => {
    const userHandle = userHandleIn(answer);
    if (userHandle === undefined ? isOnlyFactor : userHandle !== passkey.userHandle)
      throw badAnswer('wrong_user');
    // Whoever finds a security key that has no PIN can give it one of their own.
    if (isOnlyFactor && !passkey.userVerified) throw badAnswer('user_not_verified');
    const authenticatorData = encoded(answer.response, 'authenticatorData');
    checkSiteAndUser(site, answer, bytesOf(authenticatorData), { mustVerify: isOnlyFactor });

    const { verified, authenticationInfo: info } = await peer.verifyAuthenticationResponse({
      ...expectationsOf(site, answer, {
        authenticatorData,
        signature: encoded(answer.response, 'signature'),
      }),
      // Counter 0 turns off the package's own check, which comes before the signature is verified.
      // A forged answer could otherwise look like a cloned passkey.
      credential: { id: passkey.id, publicKey: bytesOf(passkey.publicKey), counter: 0 },
      requireUserVerification: isOnlyFactor,
    });
    if (!verified) throw badAnswer('bad_signature');
    return {
      ...passkey,
      counter: info.newCounter,
      // WebAuthn says that this never changes, but iCloud and KeePassXC have changed it for existing
      // passkeys. Nothing is decided by it, and whoever has the key can sign any value.
      backupEligible: info.credentialDeviceType === 'multiDevice',
      backedUp: info.credentialBackedUp,
      lastUsedAt: new Date().toISOString(),
    };
  });
}

/** If a device keeps a counter, it must rise. If it does not, the passkey may have been cloned. */
export function isCounterInOrder(before: Passkey, after: Passkey): boolean {
  return before.counter === 0 || after.counter > before.counter;
}

/** The package checks these too, but its errors do not tell them apart. */
function checkSiteAndUser(
  site: Site,
  answer: Answer,
  authData: Uint8Array,
  { mustVerify }: { mustVerify: boolean },
): void {
  if (authData.length < LEAST_DATA_BYTES) throw badAnswer();
  if (!site.origins.includes(answer.origin as string)) throw badAnswer('wrong_origin');
  const rpIDHash = createHash('sha256').update(site.rpID).digest();
  if (!rpIDHash.equals(authData.subarray(0, FLAGS_AT))) throw badAnswer('wrong_rp_id');
  const flags = authData[FLAGS_AT]!;
  if (!(flags & USER_PRESENT)) throw badAnswer('user_not_present');
  if (mustVerify && !(flags & USER_VERIFIED)) throw badAnswer('user_not_verified');
}

function checkKey(peer: Peer, authData: Uint8Array<ArrayBuffer>): void {
  // The parser may write to what it is given.
  const { credentialPublicKey: key } = peer.parseAuthenticatorData(new Uint8Array(authData));
  const isUsable =
    key && key.length <= MAX_KEY_BYTES && isSoundKey(peer.isoCBOR.decodeFirst<CoseKey>(key));
  if (!isUsable) throw badAnswer('unusable_key');
}

/** The package's errors quote the visitor's answer, so they are not passed on. */
async function withPeer(check: (peer: Peer) => Promise<Passkey>): Promise<Passkey> {
  return check(await loadPeer()).catch((thrown: unknown) => {
    throw thrown instanceof Refused ? thrown : badAnswer();
  });
}

interface Expectations<Signed> {
  response: {
    id: string;
    rawId: string;
    type: 'public-key';
    response: Signed & { clientDataJSON: string };
    clientExtensionResults: object;
  };
  expectedChallenge: string;
  expectedOrigin: string[];
  expectedRPID: string;
}

function expectationsOf<Signed>(site: Site, answer: Answer, signed: Signed): Expectations<Signed> {
  const { id, clientDataJSON } = answer;
  const response = { ...signed, clientDataJSON };
  return {
    response: { id, rawId: id, type: 'public-key', response, clientExtensionResults: {} },
    expectedChallenge: answer.challenge,
    expectedOrigin: site.origins,
    expectedRPID: site.rpID,
  };
}

/**
 * Removes the attestation. @simplewebauthn/server verifies any that is posted, although we ask for
 * none, and would fetch the revocation lists that a visitor's own certificates name.
 */
function withoutAttestation({ isoCBOR }: Peer, authData: Uint8Array): string {
  const bare = new Map<string, string | Uint8Array | Map<string, never>>([
    ['fmt', 'none'],
    ['attStmt', new Map<string, never>()],
    ['authData', authData],
  ]);
  return Buffer.from(isoCBOR.encode(bare)).toString('base64url');
}

function bytesOf(base64url: string): Uint8Array<ArrayBuffer> {
  return new Uint8Array(Buffer.from(base64url, 'base64url'));
}
