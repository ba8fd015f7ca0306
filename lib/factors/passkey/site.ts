// The site that passkeys belong to. It comes from the options alone, never from a request.
import { isIP } from 'node:net';
import { misconfigured } from '../../core/errors.js';
import { must, text } from '../../core/options.js';
import { isURL } from '../../core/urls.js';
import type { Warn } from '../../core/warnings.js';

export interface Site {
  /** Normalised, so that they equal the origin that a browser reports. */
  origins: string[];
  rpID: string;
  rpName: string;
}

/** Checks one origin or a list of them. */
export function originsOption(value: unknown): string[] {
  const list: unknown[] = Array.isArray(value) ? Array.from(value) : [value];
  must(list.length > 0, 'is an empty list');
  const origins = list
    .map(text)
    .map((written) => (isApp(written) ? appOrigin(written) : webOrigin(written)));
  must(
    !origins.every(isApp),
    "needs a web origin like 'https://app.example' beside an Android app's",
  );
  return origins;
}

function isApp(origin: string): boolean {
  return /^android:/i.test(origin);
}

/** An Android app names itself by the hash of the certificate that signed it. */
function appOrigin(written: string): string {
  must(
    /^android:apk-key-hash:[\w-]{43}$/.test(written),
    "must name an Android app as 'android:apk-key-hash:' and then its certificate's SHA-256 " +
      'fingerprint, in base64url without padding (43 characters)',
  );
  return written;
}

function webOrigin(written: string): string {
  must(
    /^https?:\/\/[^\s/\\?#@*]+\/?$/i.test(written) && isURL(written),
    "must be an origin like 'https://app.example', with no path or wildcard, or a list of them",
  );
  const { protocol, hostname, origin } = new URL(written);
  must(
    protocol === 'https:' || /(^|\.)localhost$|^127\.0\.0\.1$|^\[::1]$/.test(hostname),
    'must use HTTPS, since browsers offer passkeys over plain HTTP only on localhost',
  );
  return origin;
}

export function rpIDOption(value: unknown): string {
  const written = text(value);
  must(
    /^[^\s/\\?#@*:]+$/.test(written) && isURL(`https://${written}`),
    "must be a domain like 'app.example', with no protocol, port or path",
  );
  return hostnameOf(`https://${written}`);
}

export function siteFrom(
  { origin: origins, rpID: chosen, rpName }: { origin: string[]; rpID?: string; rpName: string },
  warn: Warn,
): Site {
  const hostnames = origins.filter((origin) => !isApp(origin)).map(hostnameOf);
  const rpID = chosen ?? hostnames[0]!;
  const isUnderRpID = (hostname: string): boolean =>
    hostname === rpID || hostname.endsWith(`.${rpID}`);
  // If the default depended on the order of the list, reordering it would make every passkey
  // useless.
  if (chosen === undefined && !hostnames.every(isUnderRpID)) {
    throw misconfigured(
      'PasskeyStrategy: the origins have different hosts, so give "rpID": the domain that they share.',
    );
  }
  if (!hostnames.some(isUnderRpID)) {
    throw misconfigured(
      'PasskeyStrategy: option "rpID" must be the host of an origin, or a parent domain of it.',
    );
  }
  if (isIP(rpID.replace(/^\[|]$/g, ''))) {
    warn('Browsers refuse passkeys at an IP address. Use a host name, such as localhost.');
  }
  return { origins, rpID, rpName };
}

function hostnameOf(origin: string): string {
  return new URL(origin).hostname;
}
