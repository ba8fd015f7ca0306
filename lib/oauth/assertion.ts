// `private_key_jwt` (RFC 7523): the client authenticates with a signed token in place of a secret.
import { createHash, randomUUID, X509Certificate, type KeyObject } from 'node:crypto';
import { loadJose } from '../core/jose.js';
import {
  algorithmsOf,
  keyMaterialOf,
  type KeyMaterial,
  type TokenKey,
} from '../core/key-material.js';
import { beside, must, oneOf, optional, text, type OptionChecks } from '../core/options.js';
import { pemHintFor, tidyPEM } from '../core/pem.js';
import { compact, type Fields } from '../core/values.js';
import type { Server } from './endpoints.js';
import type { AssertionRules } from './provider.js';

const LIFETIME_S = 60;

/** The options for a client that authenticates with a key pair, in place of `clientSecret`. */
export interface ClientKeyOptions {
  /**
   * An RSA, EC or Ed25519 private key, as PEM text, a JWK or a `KeyObject`. The algorithm follows
   * the key, or a JWK's `alg`. Line ends may be written as `\n`. Default: none.
   */
  privateKey?: TokenKey | undefined;
  /** The ID under which the provider knows the key. Default: a JWK's `kid`. */
  keyID?: string | undefined;
  /** The key's certificate as PEM, for a provider that knows keys by thumbprint. Default: none. */
  certificate?: string | Uint8Array | undefined;
  /**
   * Whom the signed token names as its audience. Default: `issuer`, and for Microsoft `endpoint`,
   * which is the URL being called. Okta needs `endpoint`. With it, give each provider a key of its
   * own, since one provider could name another's URL and so obtain a token that works there.
   */
  assertionAudience?: 'issuer' | 'endpoint' | undefined;
}

export const clientKeyChecks: OptionChecks<ClientKeyOptions> = {
  privateKey: optional((value, _given, all) => {
    must(all?.clientSecret === undefined, 'takes the place of "clientSecret": give only one');
    return privateKeyIn(value).key;
  }),
  keyID: beside('privateKey', text),
  certificate: beside('privateKey', (value, _given, all) => {
    const certificate = certificateIn(value);
    const { key } = privateKeyIn(all?.privateKey);
    must(certificate.checkPrivateKey(key), 'is not the certificate of "privateKey"');
    return certificate.toString();
  }),
  assertionAudience: beside('privateKey', oneOf('issuer', 'endpoint')),
};

export class Assertions {
  readonly #clientID: string;
  readonly #key: KeyObject;
  readonly #algorithms: readonly string[];
  readonly #keyNames: Fields;
  readonly #audience: AssertionRules['audience'];

  /** `givenKey` is the option as the app wrote it, because a JWK also has a `kid` and an `alg`. */
  constructor(
    rules: AssertionRules,
    options: ClientKeyOptions & { clientID: string },
    givenKey: unknown,
  ) {
    const material = privateKeyIn(givenKey);
    const usable = algorithmsOf(material);
    this.#clientID = options.clientID;
    this.#key = material.key;
    this.#algorithms = [...usable.filter((name) => name === rules.algorithm), ...usable];
    this.#keyNames = compact({
      kid: options.keyID ?? material.kid,
      ...thumbprintsOf(options.certificate),
    });
    this.#audience = options.assertionAudience ?? rules.audience;
  }

  /** The form fields for one call to `url`. A provider accepts each assertion only once. */
  async fieldsFor(url: string, { endpoints, metadata }: Server): Promise<Record<string, string>> {
    const listed = [metadata.token_endpoint_auth_signing_alg_values_supported].flat();
    const alg = this.#algorithms.find((name) => listed.includes(name)) ?? this.#algorithms[0]!;
    const now = Math.floor(Date.now() / 1000);
    const { SignJWT } = await loadJose();
    const assertion = await new SignJWT({
      iss: this.#clientID,
      sub: this.#clientID,
      aud: this.#audience === 'issuer' ? endpoints.issuer : url,
      jti: randomUUID(),
      iat: now,
      nbf: now,
      exp: now + LIFETIME_S,
    })
      .setProtectedHeader({ alg, typ: 'JWT', ...this.#keyNames })
      .sign(this.#key);
    return {
      client_id: this.#clientID,
      client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer',
      client_assertion: assertion,
    };
  }
}

function privateKeyIn(value: unknown): KeyMaterial {
  const material = unlessUnreadable(() => keyMaterialOf(value));
  must(
    material?.key.type === 'private',
    "must be a private key, as a JWK, a KeyObject or a PEM file's contents without a passphrase" +
      pemHintFor(value),
  );
  algorithmsOf(material);
  return material;
}

function certificateIn(value: unknown): X509Certificate {
  const bytes = value instanceof Uint8Array ? Buffer.from(value) : undefined;
  const certificate =
    unlessUnreadable(() => new X509Certificate(tidyPEM(text(bytes?.toString() ?? value)))) ??
    unlessUnreadable(() => bytes && new X509Certificate(bytes)); // Bytes may also be DER.
  must(certificate, `must be the contents of a certificate's PEM file${pemHintFor(value)}`);
  return certificate;
}

function unlessUnreadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Older servers read only the SHA-1 form. Either just names the key, and proves nothing. */
function thumbprintsOf(certificate: unknown): Fields {
  if (certificate === undefined) return {};
  const { raw } = certificateIn(certificate);
  const digest = (name: string): string => createHash(name).update(raw).digest('base64url');
  return { x5t: digest('sha1'), 'x5t#S256': digest('sha256') };
}
