import { execFileSync } from 'node:child_process';
import { needProgram } from './programs.js';

let made;

/** An RSA key and its self-signed certificate, as PEM. `test` is Mocha's `this`. */
export function keyWithCertificate(test) {
  const args = 'req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=app -keyout -'.split(' ');
  made ??= execFileSync(needProgram(test, 'openssl'), args, { stdio: 'pipe' }).toString();
  const [privateKey, certificate] = made.match(/-----BEGIN[^]+?-----END [A-Z ]+-----\n/g);
  return { privateKey, certificate };
}
