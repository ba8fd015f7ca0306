import { type SignInRequest } from '../hosts/index.js';
import { type Awaitable } from '../values.js';
/** How a throttle tells one client from another. */
export interface ClientOptions {
    /**
     * Returns the client's IP address. Read a header here only if your proxy always overwrites it. An
     * IPv6 /64 network counts as one client, and so do all requests with no address. Default:
     * `req.ip`, which follows your framework's setting for trusted proxies.
     */
    addressOf?(this: void, req: SignInRequest & {
        ip?: string | undefined;
    }): Awaitable<string | null | undefined>;
}
/** The client that a request is counted for. All requests without an address are one client. */
export declare function clientOf(req: SignInRequest, addressOf: ClientOptions['addressOf']): Promise<string>;
/** What counts as one client: an IPv4 address or an IPv6 /64. Other text stands for itself. */
export declare function networkOf(address: string): string;
