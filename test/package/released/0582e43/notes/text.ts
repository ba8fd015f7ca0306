/** A field of a form or query, which a client can leave out or repeat. */
export const textOf = (value: unknown) => (typeof value === 'string' ? value : '');

const days = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeZone: 'UTC' });
const times = new Intl.DateTimeFormat('en-GB', { timeStyle: 'short', timeZone: 'UTC' });

export const dayOf = (when: number | string) => days.format(new Date(when));
export const timeOf = (ms: number) => `${dayOf(ms)}, ${times.format(ms)} UTC`;
