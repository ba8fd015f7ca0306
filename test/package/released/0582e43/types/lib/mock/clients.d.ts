import { type Call } from './http.js';
/** An application registered at a provider. A public one has no secret. */
export interface Client {
    clientID: string;
    clientSecret?: string;
}
export declare function confidentialClient(name: string): Required<Client>;
/** Reads HTTP Basic credentials. The ID and the secret are form-encoded (RFC 6749, 2.3.1). */
export declare function basicCredentials(call: Call): Client | undefined;
export declare function clientNamed(clients: Client[], id: string | null): Client;
/** Checks the client's ID and secret, from the form or from HTTP Basic, and returns the client. */
export declare function authenticate(clients: Client[], form: URLSearchParams, basic?: Client): Client;
