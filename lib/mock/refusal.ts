/** Why a request can be refused, and the standard's error code for each reason. */
const CODES = {
  bad_request: 'invalid_request',
  bad_scope: 'invalid_scope',
  bad_response_type: 'unsupported_response_type',
  bad_grant_type: 'unsupported_grant_type',
  bad_client: 'invalid_client',
  missing_secret: 'invalid_client',
  bad_code: 'invalid_grant',
  bad_redirect_uri: 'invalid_grant',
  missing_verifier: 'invalid_request',
  bad_verifier: 'invalid_grant',
  bad_refresh_token: 'invalid_grant',
} as const;

type Reason = keyof typeof CODES;

/** The codes in which a provider departs from the standard. */
export type ErrorCodes = Partial<Record<Reason, string>>;

/** Thrown when a request fails a check. Each provider turns it into its own form of error reply. */
export class Refusal extends Error {
  constructor(
    readonly reason: Reason,
    description: string,
  ) {
    super(description);
  }

  fields(codes?: ErrorCodes): { error: string; error_description: string } {
    return { error: codes?.[this.reason] ?? CODES[this.reason], error_description: this.message };
  }
}

export function demand(condition: unknown, reason: Reason, description: string): asserts condition {
  if (!condition) throw new Refusal(reason, description);
}

/** RFC 6749, 3.1: no parameter may be sent twice. */
export function demandSingleValues(params: URLSearchParams): void {
  demand(new Set(params.keys()).size === params.size, 'bad_request', 'A parameter is repeated.');
}
