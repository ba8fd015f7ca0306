// "Sealing" is encrypting and authenticating JSON with AES-256-GCM. The result is stored, so do not
// change its format.
import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';

const IV_BYTES = 12;
const TAG_BYTES = 16;

/** The first secret encrypts, and all of them can decrypt. */
export type Secrets = readonly (string | Uint8Array)[];

/** A key for one purpose, which tells nothing of the secret or of another purpose's key. */
export function derivedKey(secret: string | Uint8Array, purpose: string): Buffer {
  return Buffer.from(hkdfSync('sha256', secret, 'passport-signin', purpose, 32));
}

export class Sealer {
  readonly #keys: Buffer[];

  constructor(secrets: Secrets, purpose: string) {
    this.#keys = secrets.map((secret) => derivedKey(secret, purpose));
  }

  /** Encrypts to base64url text. To decrypt it, give the same `boundTo`, such as a user's ID. */
  seal(value: unknown, boundTo = ''): string {
    const iv = randomBytes(IV_BYTES);
    const cipher = createCipheriv('aes-256-gcm', this.#keys[0]!, iv).setAAD(Buffer.from(boundTo));
    const body = Buffer.concat([cipher.update(JSON.stringify(value)), cipher.final()]);
    return Buffer.concat([iv, body, cipher.getAuthTag()]).toString('base64url');
  }

  /** The sealed value, or undefined if the text is damaged or was not sealed here. */
  open(sealed: unknown, boundTo = ''): unknown {
    if (typeof sealed !== 'string') return undefined;
    const bytes = Buffer.from(sealed, 'base64url');
    // The decoder skips unknown characters, so without this check altered text would decrypt too.
    if (bytes.toString('base64url') !== sealed) return undefined;
    for (const key of this.#keys) {
      try {
        const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, IV_BYTES), {
          authTagLength: TAG_BYTES,
        });
        decipher.setAAD(Buffer.from(boundTo)).setAuthTag(bytes.subarray(-TAG_BYTES));
        const body = decipher.update(bytes.subarray(IV_BYTES, -TAG_BYTES));
        return JSON.parse(Buffer.concat([body, decipher.final()]).toString());
      } catch {
        // Another key may fit.
      }
    }
    return undefined;
  }
}
