import type { ProviderRequest } from './messages.js';
export interface Redactor {
    /** Formats a provider's error code as ` (code)`. It gives '' for a value that may be a secret. */
    quote: (code: unknown, description?: unknown) => string;
    /** A copy of an error and its causes, with only their names, codes and cleaned messages. */
    redactError: (error: unknown) => Error;
}
export declare function redactorFor(request: ProviderRequest, clientSecret: string | undefined): Redactor;
/** Real codes are words or short numbers. Anything else may be a token, or markup. */
export declare function quoteCode(code: unknown, secrets?: string[], description?: unknown): string;
