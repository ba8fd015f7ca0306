import { createRequire } from 'node:module';
import { misconfigured } from '../../errors.js';

type PeerName = 'better-sqlite3' | 'express-session';

export function pathOfPeer(name: PeerName): string {
  try {
    return createRequire(import.meta.url).resolve(name);
  } catch {
    throw misconfigured(
      `passport-signin/sqlite needs the package "${name}". Install it: npm install ${name}`,
    );
  }
}

/** Loads an optional peer. An `import` of a missing one would fail before we could say what to do. */
export function loadPeer<Peer>(name: PeerName): Peer {
  return createRequire(import.meta.url)(pathOfPeer(name)) as Peer;
}
