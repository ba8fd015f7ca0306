// Keys and certificates reach an app through `.env` files and the forms of hosting companies, which
// add quotes, and escape or remove line ends.

const BLOCK = /-----BEGIN([^-]+)-----([^-]*)-----END[^-]+-----/g;

/** The text's PEM blocks, written as OpenSSL expects. Text that has none stays as it is. */
export function tidyPEM(written: string): string {
  // UTF-16, as PowerShell writes it, has a NUL beside each character.
  const blocks = Array.from(written.replaceAll('\0', '').matchAll(BLOCK), ([, name, body]) => {
    const label = name!.trim().replace(/\s+/g, ' ');
    const lines = body!.replace(/\\[rn]|[\\\s]/g, '').replace(/.{1,64}/g, '$&\n');
    return `-----BEGIN ${label}-----\n${lines}-----END ${label}-----\n`;
  });
  return blocks.join('') || written;
}

/** A sentence to add to the complaint about unreadable PEM, if the cause can be told. */
export function pemHintFor(value: unknown): string {
  const written = value instanceof Uint8Array ? Buffer.from(value).toString() : value;
  if (typeof written !== 'string') return '';
  const pem = tidyPEM(written);
  if (!pem.includes('-----BEGIN')) {
    return ". It has no BEGIN line: give all that is in the file, and not the file's name";
  }
  return pem.includes('-----END')
    ? ''
    : '. It has no END line: in an env file, write it on one line, with \\n for each line end';
}
