const MAX_LENGTH = 100;

/**
 * Returns what the user typed or pasted, in upper case and without spaces, dashes or invisible
 * marks. Returns undefined for anything but short text. A number is refused, because it would have
 * lost its leading zeros.
 */
export function typedCode(value: unknown): string | undefined {
  if (typeof value !== 'string' || value.length > MAX_LENGTH) return undefined;
  // NFKC turns the wide digits of East Asian keyboards into plain ones.
  const code = value.normalize('NFKC').replace(/[\s\p{Pd}\p{Cf}]/gu, '');
  return code.toUpperCase() || undefined;
}
