/** A field of a form or query, which a client can leave out or repeat. */
export const textOf = (value: unknown) => (typeof value === 'string' ? value : '');

const dates = new Intl.DateTimeFormat('en-GB', {
  dateStyle: 'medium',
  timeStyle: 'short',
  timeZone: 'UTC',
});

export const timeOf = (ms: number) => `${dates.format(ms)} UTC`;

/** Such as "Firefox on Linux". In order, since most browsers also claim to be the later ones. */
export function deviceOf(userAgent = ''): string {
  const first = (...names: string[]) => names.find((name) => userAgent.includes(name));
  const browser = first('Edg', 'Firefox', 'Chrome', 'Safari', 'curl')?.replace('Edg', 'Edge');
  const system = first('Android', 'iPhone', 'iPad', 'Windows', 'Mac', 'Linux');
  return [browser ?? 'Unknown device', system].filter(Boolean).join(' on ');
}
