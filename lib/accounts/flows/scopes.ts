import type { Settings } from './settings.js';

/** The names in a list, or in a text with spaces between them. Anything else gives undefined. */
export function scopesIn(value: unknown): string[] | undefined {
  const parts: unknown[] = [value].flat();
  if (!parts.every((part) => typeof part === 'string')) return undefined;
  return [...new Set(parts.flatMap((part) => part.split(' ')).filter(Boolean))];
}

export function isScope({ scopes = {} }: Settings, name: string): boolean {
  return Object.hasOwn(scopes, name);
}

/**
 * The scopes that a new key or an app's login is to have. It is undefined unless at least one is
 * asked for and all are known. Without the option `scopes`, there are none to give.
 */
export function askedScopes(settings: Settings, value: unknown): string[] | undefined {
  if (!settings.scopes) return [];
  const names = scopesIn(value) ?? [];
  return names.length > 0 && names.every((it) => isScope(settings, it)) ? names : undefined;
}
