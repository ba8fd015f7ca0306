import type { SignInRequest } from './request.js';
interface Site {
    isSecure: boolean;
    /** With its port, as the request has it. Nothing has checked its form. */
    host: string | undefined;
}
/** With `trustsAnyProxy`, forwarded headers count even if the app does not trust its proxy. */
export declare function siteOf(req: SignInRequest, trustsAnyProxy?: boolean): Site;
export {};
