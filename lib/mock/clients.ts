import { unescape } from 'node:querystring';
import { sameSecret } from '../core/crypto.js';
import { credentialOf, type Call } from './http.js';
import { demand } from './refusal.js';

/** An application registered at a provider. A public one has no secret. */
export interface Client {
  clientID: string;
  clientSecret?: string;
}

export function confidentialClient(name: string): Required<Client> {
  return { clientID: `mock-${name}-client`, clientSecret: `mock-${name}-secret` };
}

/** Reads HTTP Basic credentials. The ID and the secret are form-encoded (RFC 6749, 2.3.1). */
export function basicCredentials(call: Call): Client | undefined {
  const credential = credentialOf(call, 'basic');
  if (credential === undefined) return undefined;
  const [id = '', ...secret] = Buffer.from(credential, 'base64').toString().split(':');
  const decode = (half: string): string => unescape(half.replaceAll('+', ' '));
  return { clientID: decode(id), clientSecret: decode(secret.join(':')) };
}

export function clientNamed(clients: Client[], id: string | null): Client {
  const client = clients.find(({ clientID }) => clientID === id);
  demand(client, 'bad_client', 'No application has this client_id.');
  return client;
}

/** Checks the client's ID and secret, from the form or from HTTP Basic, and returns the client. */
export function authenticate(clients: Client[], form: URLSearchParams, basic?: Client): Client {
  const id = form.get('client_id');
  if (basic) {
    demand(!form.has('client_secret'), 'bad_request', 'Send the secret in one way only.');
    demand(!id || id === basic.clientID, 'bad_request', 'The request names two clients.');
  }
  const client = clientNamed(clients, basic?.clientID ?? id);
  const secret = basic?.clientSecret ?? form.get('client_secret');
  if (client.clientSecret === undefined) {
    demand(!secret, 'bad_client', 'This application is public: it has no client_secret.');
  } else {
    demand(secret, 'missing_secret', 'client_secret is missing.');
    demand(sameSecret(secret, client.clientSecret), 'bad_client', 'The client_secret is wrong.');
  }
  return client;
}
