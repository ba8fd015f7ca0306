import { type Call } from './http.js';
/** An application registered at a provider. A public one has no secret. */
export interface Client {
    clientID: string;
    clientSecret?: string;
}
export declare function confidentialClient(name: string): Required<Client>;
/** RFC 6749, 2.3.1: both halves are form-encoded. */
export declare function basicCredentials(call: Call): Client | undefined;
export declare function clientNamed(clients: Client[], id: string | null): Client;
/** The client that a form or Basic credentials prove to be calling. */
export declare function authenticate(clients: Client[], form: URLSearchParams, basic?: Client): Client;
