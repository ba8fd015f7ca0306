import { type IncomingHttpHeaders } from 'node:http';
import type { Server } from 'node:http';
/** A request that has been read to its end. */
export interface Call {
    method: string;
    path: string;
    query: URLSearchParams;
    headers: IncomingHttpHeaders;
    body: string;
}
export interface Reply {
    status: number;
    headers?: Record<string, string>;
    body?: string;
}
/** A reply, or one of the two ways of giving none. */
export type Outcome = Reply | 'hang' | 'disconnect';
/** A server, not yet listening, that answers each call with what `answer` gives. */
export declare function serverFor(answer: (call: Call) => Promise<Outcome>): Server;
/** The fields of a form post. A body of another type has none. */
export declare function formOf({ headers, body }: Call): URLSearchParams;
/** What follows the given scheme in the Authorization header. */
export declare function credentialOf({ headers }: Call, scheme: string): string | undefined;
export type Params = Record<string, string | number | null | undefined>;
/** Form-encodes the parameters that have a value. */
export declare function encode(params: Params): string;
export declare function plain(status: number, body: string, headers?: Reply['headers']): Reply;
/** Writes a bigint as a JSON number with all of its digits, as the providers' servers do. */
export declare function json(status: number, value: unknown, headers?: Reply['headers']): Reply;
/** Sends the browser to a URL, with the parameters added to its query or as its fragment. */
export declare function redirect(call: Call, to: string, part: 'search' | 'hash', params: Params): Reply;
