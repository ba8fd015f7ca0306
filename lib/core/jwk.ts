// jose is bundled without its type declarations, so the public types use these instead of jose's.

/** A JSON Web Key (RFC 7517), with the members of RSA, EC, OKP, AKP and secret keys. */
export type JWK = {
  kty?: string;
  alg?: string;
  use?: string;
  kid?: string;
  key_ops?: string[];
  ext?: boolean;

  x5c?: string[];
  x5t?: string;
  'x5t#S256'?: string;
  x5u?: string;

  n?: string;
  e?: string;
  crv?: string;
  x?: string;
  y?: string;
  pub?: string;

  k?: string;
  d?: string;
  p?: string;
  q?: string;
  dp?: string;
  dq?: string;
  qi?: string;
  oth?: { d?: string; r?: string; t?: string }[];
  priv?: string;
};

/** A set of JSON Web Keys, as a server publishes it. */
export interface JSONWebKeySet {
  keys: JWK[];
}
