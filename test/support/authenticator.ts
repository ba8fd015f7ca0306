import { createHash, generateKeyPairSync, randomBytes, sign } from 'node:crypto';

const FLAGS = { present: 1, verified: 4, backupEligible: 8, backedUp: 16 };
const HAS_KEY = 64;

/** By COSE algorithm: how to make a key, its hash, and its COSE key type and curve. */
const KINDS = {
  [-7]: { make: ['ec', { namedCurve: 'P-256' }], hash: 'sha256', type: 2, curve: 1 },
  [-8]: { make: ['ed25519'], hash: null, type: 1, curve: 6 },
  [-257]: { make: ['rsa', { modulusLength: 2048 }], hash: 'sha256', type: 3 },
};

/**
 * A browser and its passkeys, in software. It takes the options and gives the answers as JSON:
 *
 *   const device = new Authenticator('http://localhost:3000');
 *   await visitor.post('/passkeys', { json: device.register(registrationOptions) });
 *   await visitor.post('/login/passkey', { json: device.sign(signInOptions) });
 *
 * The constructor's traits hold for every answer, and a method's for one: the flags `present`,
 * `verified`, `backupEligible` and `backedUp`; `counter`, which otherwise rises; `origin`, `rpID`
 * and more `clientData`; `id` and `userHandle`; and `algorithm`, `keyPair`, `publicKey`, `fmt` and
 * `attStmt` for a new key.
 */
export class Authenticator {
  /** `{ id, userHandle, privateKey, algorithm, counter }`, oldest first. */
  keys = [];

  constructor(origin, traits = {}) {
    this.traits = { origin, present: true, verified: true, algorithm: -7, ...traits };
  }

  /** Makes a key, as `navigator.credentials.create` does. */
  register(options, changes = {}) {
    const traits = { rpID: options.rp.id, counter: 0, ...this.traits, ...changes };
    const { algorithm, counter, id = randomBytes(16).toString('base64url') } = traits;
    const pair = traits.keyPair ?? generateKeyPairSync(...KINDS[algorithm].make);
    const { privateKey } = pair;
    this.keys.push({ id, userHandle: options.user.id, privateKey, algorithm, counter });

    const authData = Buffer.concat([
      authenticatorData(traits, HAS_KEY),
      Buffer.alloc(16),
      bigEndian(bytesOf(id).length, 2),
      bytesOf(id),
      cbor(traits.publicKey ?? coseKeyOf(pair.publicKey, algorithm)),
    ]);
    const { fmt = 'none', attStmt = {} } = traits;
    return answer(id, {
      clientDataJSON: clientData('webauthn.create', options, traits),
      attestationObject: cbor({ fmt, attStmt, authData }),
      transports: ['internal'],
    });
  }

  /** Signs with the newest key that the options allow, or else the newest. */
  sign(options, changes = {}) {
    const isAllowed = (key) => options.allowCredentials?.some(({ id }) => id === key.id);
    const key = this.keys.findLast(isAllowed) ?? this.keys.at(-1);
    key.counter++;
    const traits = { rpID: options.rpId, ...key, ...this.traits, ...changes };
    const data = authenticatorData(traits);
    const clientDataJSON = clientData('webauthn.get', options, traits);
    const signed = Buffer.concat([data, sha256(clientDataJSON)]);
    return answer(traits.id, {
      clientDataJSON,
      authenticatorData: data,
      signature: sign(KINDS[key.algorithm].hash, signed, traits.privateKey),
      userHandle: traits.userHandle,
    });
  }
}

/**
 * A script for a page. Like some browser extensions, it returns copies that have the browser's
 * prototypes, so that every method throws "Illegal invocation".
 */
export const PASSWORD_MANAGER = `{
  const copyOf = (real) => {
    const copy = Object.create(Object.getPrototypeOf(real));
    for (const name in real) {
      const value = name === 'response' ? copyOf(real.response) : real[name];
      if (typeof value !== 'function') Object.defineProperty(copy, name, { value });
    }
    return copy;
  };
  for (const name of ['create', 'get']) {
    const ask = navigator.credentials[name].bind(navigator.credentials);
    navigator.credentials[name] = (options) => ask(options).then(copyOf);
  }
}`;

/** The four storage functions of `PasskeyStrategy`, on the Map `rows` of JSON text by ID. */
export function passkeysInMemory(rows = new Map()) {
  const all = () => [...rows.values()].map((row) => JSON.parse(row));
  const write = (passkey) => Boolean(rows.set(passkey.id, JSON.stringify(passkey)));
  return {
    find: (id) => JSON.parse(rows.get(id) ?? 'null'),
    listOf: (userId) => all().filter((passkey) => passkey.userId === userId),
    add: (passkey) => !rows.has(passkey.id) && write(passkey),
    update: (passkey) => rows.has(passkey.id) && write(passkey),
  };
}

export function coseKeyOf(publicKey, algorithm) {
  const { type, curve } = KINDS[algorithm];
  const { x, y, n, e } = publicKey.export({ format: 'jwk' });
  const parts = curve ? [curve, bytesOf(x), y && bytesOf(y)] : [bytesOf(n), bytesOf(e)];
  const numbered = parts.filter(Boolean).map((part, index) => [-1 - index, part]);
  return new Map([[1, type], [3, algorithm], ...numbered]);
}

/** As much of CBOR as WebAuthn uses. */
export function cbor(value) {
  const head = (major, number) => {
    if (number < 24) return Buffer.of((major << 5) | number);
    const size = number < 0x100 ? 1 : number < 0x10000 ? 2 : 4;
    return Buffer.concat([
      Buffer.of((major << 5) | (24 + Math.log2(size))),
      bigEndian(number, size),
    ]);
  };
  if (typeof value === 'number') return value < 0 ? head(1, -1 - value) : head(0, value);
  if (value instanceof Uint8Array) return Buffer.concat([head(2, value.length), value]);
  if (typeof value === 'string') {
    return Buffer.concat([head(3, Buffer.byteLength(value)), Buffer.from(value)]);
  }
  if (Array.isArray(value)) return Buffer.concat([head(4, value.length), ...value.map(cbor)]);
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return Buffer.concat([head(5, entries.length), ...entries.flat().map(cbor)]);
}

function answer(id, parts) {
  const asText = (part) => (Buffer.isBuffer(part) ? part.toString('base64url') : part);
  const response = Object.fromEntries(
    Object.entries(parts).map(([name, it]) => [name, asText(it)]),
  );
  return { id, rawId: id, type: 'public-key', response, clientExtensionResults: {} };
}

function clientData(type, { challenge }, { origin, clientData: more }) {
  return Buffer.from(JSON.stringify({ type, challenge, origin, crossOrigin: false, ...more }));
}

function authenticatorData(traits, moreFlags = 0) {
  const flags = Object.entries(FLAGS).reduce((sum, [name, bit]) => sum | (traits[name] && bit), 0);
  return Buffer.concat([
    sha256(traits.rpID),
    Buffer.of(flags | moreFlags),
    bigEndian(traits.counter, 4),
  ]);
}

function bigEndian(number, size) {
  const bytes = Buffer.alloc(size);
  bytes.writeUIntBE(number, 0, size);
  return bytes;
}

const bytesOf = (base64url) => Buffer.from(base64url, 'base64url');
const sha256 = (data) => createHash('sha256').update(data).digest();
