// Verifies answers with the peer, and adds the checks that it leaves to its caller.
import type { UserId } from '../../users.js';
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

/** The passkey that the answer registers. The caller has checked that the challenge is its own. */
export function newPasskeyFrom(
  site: Site,
  answer: Answer,
  owner: { userId: UserId; userHandle: string },
): Promise<Passkey> {
  return withPeer(async (peer) => {
    const attestationObject = withoutAttestation(peer, answer);
    const { registrationInfo: info } = await peer.verifyRegistrationResponse({
      ...expectationsOf(site, answer, { attestationObject }),
      requireUserVerification: false, // A key without it still serves as a second factor.
      supportedAlgorithmIDs: ALGORITHMS,
    });
    if (!info) return undefined;
    // The ID is the one inside the device's data. The one posted beside it can be anything.
    const { id, publicKey, counter } = info.credential;
    const idBytes = Buffer.byteLength(id, 'base64url');
    if (idBytes === 0 || idBytes > MAX_BYTES.id) return undefined;
    if (publicKey.length > MAX_KEY_BYTES) return undefined;
    if (!isSoundKey(peer.isoCBOR.decodeFirst<CoseKey>(publicKey))) return undefined;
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
 * The passkey as it is after signing this answer. The caller has checked that the challenge is its
 * own, and goes on to check the counter.
 */
export function usedPasskeyFrom(
  site: Site,
  answer: Answer,
  passkey: Passkey,
  { isOnlyFactor }: { isOnlyFactor: boolean },
): Promise<Passkey> {
  return withPeer(async (peer) => {
    const userHandle = userHandleIn(answer);
    if (userHandle === undefined ? isOnlyFactor : userHandle !== passkey.userHandle) return;
    // Whoever finds a security key that has no PIN can give it one of their own.
    if (isOnlyFactor && !passkey.userVerified) return;

    const { verified, authenticationInfo: info } = await peer.verifyAuthenticationResponse({
      ...expectationsOf(site, answer, {
        authenticatorData: encoded(answer.response, 'authenticatorData'),
        signature: encoded(answer.response, 'signature'),
      }),
      // The peer would look at the counter before the signature, when it can still be forged.
      credential: { id: passkey.id, publicKey: bytesOf(passkey.publicKey), counter: 0 },
      requireUserVerification: isOnlyFactor,
    });
    if (!verified) return;
    if ((info.credentialDeviceType === 'multiDevice') !== passkey.backupEligible) return;
    return {
      ...passkey,
      counter: info.newCounter,
      backedUp: info.credentialBackedUp,
      lastUsedAt: new Date().toISOString(),
    };
  });
}

/** A device that counts at all must count up. If it does not, there may be a copy of it. */
export function isCounterInOrder(before: Passkey, after: Passkey): boolean {
  return before.counter === 0 || after.counter > before.counter;
}

/** Refuses if `check` gives nothing or throws. The peer's errors quote the answer, so they end here. */
async function withPeer(check: (peer: Peer) => Promise<Passkey | undefined>): Promise<Passkey> {
  const passkey = await check(await loadPeer()).catch(() => undefined);
  if (!passkey) throw badAnswer();
  return passkey;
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
 * The peer verifies any attestation that is posted, though none was asked for, and would fetch the
 * revocation lists that a visitor's own certificates name.
 */
function withoutAttestation({ decodeAttestationObject, isoCBOR }: Peer, answer: Answer): string {
  const posted = decodeAttestationObject(bytesOf(encoded(answer.response, 'attestationObject')));
  const bare = new Map<string, string | Uint8Array | Map<string, never>>([
    ['fmt', 'none'],
    ['attStmt', new Map<string, never>()],
    ['authData', posted.get('authData')],
  ]);
  return Buffer.from(isoCBOR.encode(bare)).toString('base64url');
}

function bytesOf(base64url: string): Uint8Array<ArrayBuffer> {
  return new Uint8Array(Buffer.from(base64url, 'base64url'));
}
