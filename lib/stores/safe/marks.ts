// Marks are small rows beside a session, which record when it ended or was last extended. Stored
// marks must stay readable, so keep their format.
import { sha256 } from '../../core/crypto.js';
import { fieldsOf, type Fields } from '../../core/values.js';
import { MAX_ID_LENGTH } from '../extra-rows.js';
import { after } from '../lifetime.js';
import type { InnerStore } from './inner.js';
import { rowOf } from './rows.js';

/** `ended`: the session was destroyed. `usage`: its lifetime started again. */
export type MarkKind = 'ended' | 'usage';

export function isMark(row: Fields): boolean {
  return 'signinMark' in row;
}

/** A row that holds a time and no session. For Infinity, it lasts as long as the store's default. */
export function markOf(at: number, keptForMs: number): Fields {
  if (keptForMs === Infinity) return { cookie: { originalMaxAge: null }, signinMark: at };
  const mark = { cookie: { originalMaxAge: keptForMs }, signinMark: at };
  return rowOf(mark, after(Date.now(), keptForMs), undefined);
}

export class Marks {
  constructor(private readonly inner: InnerStore) {}

  /** The time in the mark, if there is one. */
  async read(kind: MarkKind, sessionId: string): Promise<number | undefined> {
    const { signinMark: at } = fieldsOf(await this.inner.get(idOf(kind, sessionId)));
    return typeof at === 'number' ? at : undefined;
  }

  write(kind: MarkKind, sessionId: string, at: number, keptForMs: number): Promise<void> {
    return this.inner.set(idOf(kind, sessionId), markOf(at, keptForMs));
  }
}

function idOf(kind: MarkKind, sessionId: string): string {
  return `signin-${kind}-${sha256(sessionId)}`.slice(0, MAX_ID_LENGTH);
}
