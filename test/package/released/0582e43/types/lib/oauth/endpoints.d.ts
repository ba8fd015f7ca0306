import { type Fields } from '../values.js';
import { type Http } from './http.js';
import type { Endpoints, IdentityOptions } from './settings.js';
/** A provider's URLs, and its OpenID configuration if that was read. */
export interface Server {
    endpoints: Endpoints;
    metadata: Fields;
}
/** Merges the provider definition's URLs with the app's, and checks them. */
export declare function endpointsFor(owner: string, described: Endpoints, options: IdentityOptions): Endpoints;
/** Fills in the URLs that are not given from the provider's OpenID configuration. */
export declare function discover(http: Http, given: Endpoints, options: IdentityOptions): Promise<Server>;
