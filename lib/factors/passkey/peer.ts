// Loads @simplewebauthn/server, an optional peer dependency. It is slow to load and patches the
// global `Reflect`, so it is loaded at first use.
import { createRequire } from 'node:module';
import type * as Server from '@simplewebauthn/server';
import type * as Helpers from '@simplewebauthn/server/helpers';
import { misconfigured, SignInError } from '../../core/errors.js';

const require = createRequire(import.meta.url);

const NAME = '@simplewebauthn/server';

export type Peer = typeof Server & typeof Helpers;

let loading: Promise<Peer> | undefined;

/** Reports a missing package when the app starts, and not at its first sign-in. */
export function checkPeerIsInstalled(): void {
  if (isOnDisk() || isBundled()) return;
  // Version 14.1 needs Node 22.
  throw misconfigured(
    `passport-signin/passkey needs the package "${NAME}". Install it: npm install "${NAME}@~14.0.3"`,
  );
}

function isOnDisk(): boolean {
  try {
    return Boolean(require.resolve('@simplewebauthn/server'));
  } catch {
    return false;
  }
}

/** In an app's bundle the package has no path, so only loading it shows that it is there. */
function isBundled(): boolean {
  try {
    return Boolean(require('@simplewebauthn/server'));
  } catch {
    return false;
  }
}

export function loadPeer(): Promise<Peer> {
  return (loading ??= Promise.resolve().then(requirePeer));
}

/** Accounts bring this file into a bundle, and bundlers accept a missing package only in a `try`. */
function requirePeer(): Peer {
  try {
    return {
      ...(require('@simplewebauthn/server') as typeof Server),
      ...(require('@simplewebauthn/server/helpers') as typeof Helpers),
    };
  } catch (cause) {
    throw new SignInError('misconfigured', `The package "${NAME}" could not be loaded.`, { cause });
  }
}
