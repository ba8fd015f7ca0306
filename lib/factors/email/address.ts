// Apps store keys that are made from these addresses, so the way in which an address is normalised
// must never change.
import { domainToASCII } from 'node:url';
import { trimmed } from '../../core/typed.js';

const MAX_TYPED_LENGTH = 1024;
/** The limits of SMTP (RFC 5321, section 4.5.3.1). */
const MAX_LOCAL_LENGTH = 64;
const MAX_LENGTH = 254;

/** ASCII only, since many databases would take `é` for `e`, and so one person for another. */
const ATOM = /^[\w#$&'*+/=?^`{|}~-]+$/;
const LABEL = /^(?!-)[a-z\d-]{1,63}(?<!-)$/;

/**
 * Gives an e-mail address as `EmailStrategy` would store it: trimmed, in lower case, and with its
 * domain in punycode. Gives undefined for anything but one plain address, such as text that a
 * mailer might read as a list, a name, a comment or a route.
 */
export function normalizeAddress(text: unknown): string | undefined {
  if (typeof text !== 'string' || text.length > MAX_TYPED_LENGTH) return undefined;
  // Invisible marks are trimmed only if they are in the way, since a joiner can end a real domain.
  return parse(text.trim()) ?? parse(trimmed(text));
}

function parse(text: string): string | undefined {
  const [local = '', typedDomain = '', ...more] = text.split('@');
  const domain = domainIn(typedDomain);
  if (more.length > 0 || !isLocalPart(local) || domain === undefined) return undefined;
  const address = `${local.toLowerCase()}@${domain}`;
  return address.length <= MAX_LENGTH ? address : undefined;
}

/**
 * Some mail servers pass `a%b.example@c.example` and `b.example!a@c.example` on to b.example, and
 * some mailers decode what follows `=?`. The code would then prove a mailbox that it never reached.
 */
function isLocalPart(local: string): boolean {
  return (
    local.length <= MAX_LOCAL_LENGTH &&
    local.split('.').every((atom) => ATOM.test(atom)) &&
    !local.includes('=?')
  );
}

function domainIn(typed: string): string | undefined {
  // domainToASCII parses a URL's host, so it would drop a tab or a path, and decode `%41`.
  if (!/^[a-zA-Z\d.\u0080-\uffff-]+$/.test(typed)) return undefined;
  const domain = domainToASCII(typed);
  const labels = domain.split('.');
  // A mail server may add its own domain to a name without a dot. A name that ends in a number is
  // an IP address.
  const isQualified = labels.length > 1 && !/^\d+$/.test(labels.at(-1)!);
  return isQualified && labels.every((label) => LABEL.test(label)) ? domain : undefined;
}
