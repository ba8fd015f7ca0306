// Phones, keyboards and pastes alter what people type. Every typed field is tidied here, except a
// password, in which each character counts.

const MAX_CODE_LENGTH = 100;

/**
 * A space or an invisible mark. Variation selectors and tags are left out, because they choose the
 * form of the character before them, as in ❤️ or a flag.
 */
const BLANK = String.raw`(?:(?![\p{VS}\u{E0020}-\u{E007F}])[\s\p{DI}])`;
// The look-behind tries each run of blanks only once, which keeps a long one quick.
const OUTER_BLANKS = new RegExp(`^${BLANK}+|(?<!${BLANK})${BLANK}+$`, 'gu');

/** Removes the spaces and invisible marks around the text. */
export function trimmed(text: string): string {
  return text.replace(OUTER_BLANKS, '');
}

/** A name as it should be stored and shown: trimmed, and in Unicode's usual form (NFC). */
export function typedName(text: string): string {
  return trimmed(text).normalize('NFC');
}

/**
 * Gives one text for all the spellings that people, apps and databases take for one name. It is
 * for comparing, not for showing. Keys are made from it, so its results must not change.
 */
export function foldName(name: string): string {
  const visible = name.replace(/\p{DI}/gu, '').normalize('NFKC');
  return visible.replace(/\s+/g, ' ').replace(/[‘’]/g, "'").trim().toLowerCase();
}

/**
 * A code in upper case and plain digits, without spaces, dashes or invisible marks. Returns
 * undefined for anything but short text. A number is refused, because it would have lost its
 * leading zeros.
 */
export function typedCode(value: unknown): string | undefined {
  if (typeof value !== 'string' || value.length > MAX_CODE_LENGTH) return undefined;
  // NFKC turns the wide characters of East Asian keyboards into plain ones. A Japanese keyboard
  // types U+30FC for a dash.
  const code = value.normalize('NFKC').replace(/[\s\p{Dash}\u30fc\p{Cf}\p{DI}]/gu, '');
  return code.replace(/\p{Nd}/gu, plainDigit).toUpperCase() || undefined;
}

/** Arabic, Persian and Indian keyboards have their own digits. Unicode lists each set from 0 to 9. */
function plainDigit(digit: string): string {
  const point = digit.codePointAt(0)!;
  let first = point;
  while (/\p{Nd}/u.test(String.fromCodePoint(first - 1))) first--;
  return String((point - first) % 10);
}
