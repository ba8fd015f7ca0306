// The browser's side of passkeys: JSON in, and JSON out.
import { failed, type Result } from './results.js';

/** The options that the server gives. Those for a new passkey have a `user`. */
export interface PasskeyOptions {
  challenge: string;
  rpId?: string;
  user?: { id: string };
  allowCredentials?: { id: string }[];
  excludeCredentials?: { id: string }[];
}

interface Credential {
  id: string;
  type: string;
  response: { [name: string]: unknown; getTransports?(): string[] };
}

// These are declared here, because the DOM's types would apply to the whole library.
declare const navigator: {
  credentials: Record<'create' | 'get', (request: object) => Promise<Credential | null>>;
};
declare const PublicKeyCredential: {
  isConditionalMediationAvailable?(): Promise<boolean>;
  signalUnknownCredential?(credential: { rpId?: string; credentialId: string }): Promise<void>;
};

const BINARY_FIELDS = [
  'clientDataJSON',
  'attestationObject',
  'authenticatorData',
  'signature',
  'userHandle',
];

export function hasPasskeys(): boolean {
  return typeof PublicKeyCredential !== 'undefined';
}

export async function hasAutofill(): Promise<boolean> {
  try {
    return (await PublicKeyCredential.isConditionalMediationAvailable?.()) === true;
  } catch {
    return false;
  }
}

export function canForget(): boolean {
  return hasPasskeys() && PublicKeyCredential.signalUnknownCredential !== undefined;
}

/** Tells the device to stop offering one passkey. It is a courtesy, so nothing waits for it. */
export function forget(credentialId: string, { rpId }: PasskeyOptions): void {
  PublicKeyCredential.signalUnknownCredential?.({ rpId, credentialId }).catch(() => {});
}

/** Has the device make or use a passkey, and gives what to post as `credential`. */
export async function askDevice(
  options: PasskeyOptions,
  signal: AbortSignal,
  mediation?: 'conditional',
): Promise<Result<object>> {
  try {
    const request = { publicKey: decoded(options), signal, mediation };
    const credential = await navigator.credentials[options.user ? 'create' : 'get'](request);
    // A password manager that stands in for the browser may ignore the signal.
    if (signal.aborted) return failed('aborted');
    return credential ? { data: encoded(credential), failure: null } : failed('passkey_cancelled');
  } catch (cause) {
    const name = (cause as Error | undefined)?.name;
    if (signal.aborted || name === 'AbortError') return failed('aborted');
    if (name === 'NotAllowedError') return failed('passkey_cancelled', { cause });
    const isKnown = options.user && name === 'InvalidStateError';
    return failed(isKnown ? 'passkey_exists' : 'passkey_failed', { cause });
  }
}

/** Browsers from before 2025 lack `parseRequestOptionsFromJSON`. */
function decoded(options: PasskeyOptions): object {
  const { challenge, user, allowCredentials, excludeCredentials } = options;
  const withBytes = (it: { id: string }): object => ({ ...it, id: bytesOf(it.id) });
  return {
    ...options,
    challenge: bytesOf(challenge),
    ...(user
      ? { user: withBytes(user), excludeCredentials: excludeCredentials?.map(withBytes) }
      : { allowCredentials: allowCredentials?.map(withBytes) }),
  };
}

/** Some password managers return an object whose `toJSON` throws, so this reads the fields. */
function encoded({ id, type, response }: Credential): object {
  const fields: Record<string, unknown> = {};
  for (const name of BINARY_FIELDS) {
    if (response[name]) fields[name] = base64urlOf(response[name] as ArrayBuffer);
  }
  try {
    fields.transports = response.getTransports?.();
  } catch {
    // They are only a hint.
  }
  return { id, rawId: id, type, response: fields };
}

function bytesOf(base64url: string): Uint8Array {
  const binary = atob(base64url.replaceAll('-', '+').replaceAll('_', '/'));
  return Uint8Array.from(binary, (char) => char.charCodeAt(0));
}

function base64urlOf(bytes: ArrayBuffer): string {
  const base64 = btoa(String.fromCharCode(...new Uint8Array(bytes)));
  return base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}
