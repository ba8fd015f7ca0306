/** Takes the place of `URL.canParse`, which on Node 20 starts to refuse letters like ü once it is optimised. */
export function isURL(text: string, base?: string): boolean {
  try {
    new URL(text, base);
    return true;
  } catch {
    return false;
  }
}
