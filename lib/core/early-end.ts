// A stored session can end sooner than its cookie says. The cookie in its row then has the date.
// Session middleware drops cookie fields that it does not know, so the next ordinary save gives the
// session its full lifetime back. Rows are stored, so the field's name is fixed.
import { defineHidden, fieldsOf, type Fields } from './values.js';

const ENDS_AT = 'signinEndsAt';

/** When the row with this cookie ends, in epoch milliseconds, if it ends early. */
export function earlyEndOf(cookie: unknown): number | undefined {
  const time = fieldsOf(cookie)[ENDS_AT];
  return typeof time === 'number' ? time : undefined;
}

/** A copy of a plain cookie that makes a store drop its row at `time`. */
export function withEarlyEnd(cookie: Fields, time: number): Fields {
  const copy = { ...cookie, [ENDS_AT]: time, expires: new Date(time) };
  defineHidden(copy, 'maxAge', time - Date.now());
  // A cookie with no lifetime to start again would keep this date, so it stays out of the row.
  const enumerable = typeof cookie.originalMaxAge === 'number';
  return Object.defineProperty(copy, 'expires', { enumerable });
}

export function withoutEarlyEnd(cookie: Fields): Fields {
  if (!(ENDS_AT in cookie)) return cookie;
  const { [ENDS_AT]: _time, ...rest } = cookie;
  return rest;
}
