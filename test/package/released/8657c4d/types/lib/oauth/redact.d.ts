import type { ProviderRequest } from './http.js';
export interface Redactor {
    /** A provider's error code for a message, as ` (code)`, or '' if it might be something else. */
    quote: (code: unknown) => string;
    /** A copy of an error and its causes, with only their names, codes and cleaned messages. */
    redactError: (error: unknown) => Error;
}
export declare function redactorFor(request: ProviderRequest, clientSecret: string | undefined): Redactor;
/** Real codes are words or short numbers. Anything else may be a token, or markup. */
export declare function quoteCode(code: unknown, secrets?: string[]): string;
