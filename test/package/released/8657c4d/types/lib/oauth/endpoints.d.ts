import { type Fields } from '../values.js';
import type { Http } from './http.js';
import type { Endpoints } from './provider.js';
import type { IdentityOptions } from './settings.js';
/** A provider's URLs, and its OpenID configuration if that was read. */
export interface Server {
    endpoints: Endpoints;
    metadata: Fields;
}
/** HTTPS, or plain HTTP that stays on this machine. */
export declare function isSafeURL(url: string, { allowInsecureHTTP }: IdentityOptions): boolean;
/** The description's URLs with the app's overrides, checked. */
export declare function endpointsFor(owner: string, described: Endpoints, options: IdentityOptions): Endpoints;
/** Fills in the URLs that are not given from the provider's OpenID configuration. */
export declare function discover(http: Http, given: Endpoints, options: IdentityOptions): Promise<Server>;
