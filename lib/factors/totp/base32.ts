// Base32 as in RFC 4648, which is how authenticator apps take a key.
const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567';

/** In upper case, with no padding. */
export function toBase32(bytes: Uint8Array): string {
  const bits = Array.from(bytes, (byte) => bitsOf(byte, 8)).join('');
  return bits.replace(/.{1,5}/g, (group) => ALPHABET[parseInt(group.padEnd(5, '0'), 2)]!);
}

/** Ignores letter case, spaces and padding. Returns undefined for text that is not base32. */
export function fromBase32(text: string): Buffer | undefined {
  const letters = /^([a-z2-7]*)=*$/i.exec(text.replace(/\s/g, ''))?.[1]?.toUpperCase();
  if (letters === undefined) return undefined;
  const bits = Array.from(letters, (letter) => bitsOf(ALPHABET.indexOf(letter), 5)).join('');
  // Some libraries make a key of random letters, so the bits left over need not be zero.
  return Buffer.from((bits.match(/.{8}/g) ?? []).map((byte) => parseInt(byte, 2)));
}

function bitsOf(value: number, width: number): string {
  return value.toString(2).padStart(width, '0');
}
