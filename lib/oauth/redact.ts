// Providers and HTTP clients quote what they were sent. None of that may reach our errors.
import { fieldsOf, textOf } from '../core/values.js';
import type { ProviderRequest } from './messages.js';

export interface Redactor {
  /** Formats a provider's error code as ` (code)`. It gives '' for a value that may be a secret. */
  quote: (code: unknown, description?: unknown) => string;
  /** A copy of an error and its causes, with only their names, codes and cleaned messages. */
  redactError: (error: unknown) => Error;
}

export function redactorFor(request: ProviderRequest, clientSecret: string | undefined): Redactor {
  // The values that were sent. They are collected only when something has failed.
  const sent = (): string[] => {
    const { query, form, json, headers = {} } = request;
    const values = Object.values({ ...query, ...form, ...json, clientSecret });
    const headerParts = Object.values(headers).flatMap((header) => header.split(/[\s"]+/));
    return [...values, ...headerParts]
      .filter((value): value is string => typeof value === 'string' && value.length > 3)
      .flatMap((value) => [value, formEncode(value), formEncode(value).replaceAll('+', '%20')])
      .sort((one, other) => other.length - one.length);
  };

  function redactError(error: unknown, depth = 0): Error {
    const { name, message = error, code, cause } = fieldsOf(error);
    const text = typeof message === 'string' ? message : 'Unknown error';
    const copy = new Error(
      sent().reduce((rest, value) => rest.replaceAll(value, '[redacted]'), text),
      cause !== undefined && depth < 4 ? { cause: redactError(cause, depth + 1) } : undefined,
    );
    if (typeof name === 'string') Object.defineProperty(copy, 'name', { value: name });
    return typeof code === 'string' ? Object.assign(copy, { code }) : copy;
  }

  return { quote: (code, description) => quoteCode(code, sent(), description), redactError };
}

/** Real codes are words or short numbers. Anything else may be a token, or markup. */
export function quoteCode(code: unknown, secrets: string[] = [], description?: unknown): string {
  const text = typeof code === 'string' || typeof code === 'number' ? String(code) : '';
  const codes = [
    /^([a-z_]{1,48}|-?\d{1,8})$/i.exec(text),
    // A description may start with a number that says far more, such as `AADSTS7000215:`.
    /^[A-Z][A-Z\d]{2,7}\d{3,8}(?=:)/.exec(textOf(description) ?? ''),
  ].flatMap((match) => match?.[0] ?? []);
  const safe = codes.filter((it) => !secrets.some((secret) => it.includes(secret)));
  return safe.length > 0 ? ` (${safe.join(', ')})` : '';
}

function formEncode(value: string): string {
  return new URLSearchParams({ '': value }).toString().slice(1);
}
