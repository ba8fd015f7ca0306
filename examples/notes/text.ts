/** A field of a form or query, which a client can leave out or repeat. */
export const textOf = (value: unknown) => (typeof value === 'string' ? value : '');

const dates = new Intl.DateTimeFormat('en-GB', {
  dateStyle: 'medium',
  timeStyle: 'short',
  timeZone: 'UTC',
});

export const timeOf = (ms: number) => `${dates.format(ms)} UTC`;
