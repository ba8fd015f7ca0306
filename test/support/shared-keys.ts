const { subtle } = globalThis.crypto;
const made = [];

/**
 * An RSA key takes a quarter of a second to make, so the calling suite's tests get the same ones
 * again. No test gets one twice. It suits a suite in which each test starts its own mock provider.
 */
export function sharingRsaKeys() {
  beforeEach(() => {
    const { generateKey } = subtle;
    let given = 0;
    subtle.generateKey = (...args) => {
      const make = () => generateKey.apply(subtle, args);
      if (!args[0].name?.startsWith('RSA')) return make();
      return ((made[given++] ??= {})[JSON.stringify(args)] ??= make());
    };
  });
  afterEach(() => delete subtle.generateKey);
}
