import type { webcrypto } from 'node:crypto';
import { randomToken } from '../core/crypto.js';
import { loadJose } from '../core/jose.js';
import type { Fields } from '../core/values.js';

const alg = 'RS256';

export function nowInSeconds(): number {
  return Math.floor(Date.now() / 1000);
}

/** Signs one provider's ID tokens, with a key that no other provider or mock has. */
export class Signer {
  private pair?: Promise<webcrypto.CryptoKeyPair>;

  constructor(private readonly kid = randomToken()) {}

  /** Generates the key at first use, because an RSA key would slow down the start of the mock. */
  keyPair(): Promise<webcrypto.CryptoKeyPair> {
    return (this.pair ??= loadJose().then(({ generateKeyPair }) => generateKeyPair(alg)));
  }

  async jwks(): Promise<Fields> {
    const { publicKey } = await this.keyPair();
    const { exportJWK } = await loadJose();
    return { keys: [{ ...(await exportJWK(publicKey)), kid: this.kid, alg, use: 'sig' }] };
  }

  async sign(claims: Fields, seconds: number): Promise<string> {
    const { privateKey } = await this.keyPair();
    const { SignJWT } = await loadJose();
    const iat = nowInSeconds();
    return new SignJWT({ ...claims, iat, exp: iat + seconds })
      .setProtectedHeader({ typ: 'JWT', alg, kid: this.kid })
      .sign(privateKey);
  }

  /** Whether this signer made the token, however long ago. */
  async signed(token: string): Promise<boolean> {
    const { publicKey } = await this.keyPair();
    const { compactVerify } = await loadJose();
    return compactVerify(token, publicKey).then(Boolean, () => false);
  }
}
