// Gives every login a row. A login stands only while its row does, whatever the session says.
import { digestOf } from '../../core/crypto.js';
import { toError } from '../../core/errors.js';
import { Refused } from '../../core/refusals.js';
import { foundUser, isSameId, isUserId, type UserId } from '../../core/users.js';
import {
  findSession,
  sessionKeysOf,
  storedIdOf,
  write,
  type SignInRequest,
} from '../../hosts/index.js';
import { loginRecordOf, type LoginRecord, type StoredLogin } from '../../session/login-record.js';
import { Logins, type LoginSettings, type Restored } from '../../session/logins.js';
import { isLoggedOut } from '../../session/logout-marks.js';
import { newId } from '../flows/change.js';
import { lookUpUser } from '../flows/users.js';
import type { Account, AccountRow, Login } from '../store/index.js';
import { deviceOf } from './device.js';
import type { Services } from './services.js';
import { dropSteps } from './steps.js';

const MAX_LOGINS = 100;
export const LAST_SEEN_MS = 5 * 60 * 1000;
/** Starts the row's ID of a login that was made before the app had accounts. */
const ADOPTED = 'old-';

export class AccountLogins extends Logins {
  constructor(
    private readonly services: Services,
    settings: LoginSettings,
  ) {
    super('createAccounts', settings);
  }

  override async stampFor(user: object): Promise<string | undefined> {
    return (await this.services.store.accounts.find('id', this.idOf(user)))?.stamp;
  }

  override restore(req: SignInRequest, id: unknown): Promise<Restored | undefined> {
    const record = loginRecordOf(req);
    const session = findSession(req);
    if (record.row === undefined && !record.actor && session && isUserId(id)) {
      // Parallel requests, and every copy of the cookie, must arrive at the same row.
      const row =
        ADOPTED + digestOf([id, record.loginId ?? storedIdOf(req) ?? record]).slice(0, 32);
      const stamp = record.stamp ?? digestOf(null);
      write(session, sessionKeysOf(req).record, { ...record, row, stamp });
    }
    return super.restore(req, id);
  }

  /** It makes one query, which is all that a signed-in request costs. */
  override async userOf(
    req: SignInRequest,
    { id, record }: StoredLogin,
    newStamp?: string,
  ): Promise<object | undefined> {
    const { tie, actor } = record;
    if (this.hasExpired(record) || (tie && (await isLoggedOut(req, tie)))) return undefined;
    // An impersonation has no row of its own, and lives on the actor's.
    if (actor && !(Date.now() < actor.until && (await this.userOf(req, actor)))) return undefined;

    const { account, login } = (await this.services.store.accounts.findLogin(id, record.row)) ?? {};
    if (!account || account.blockedAt !== null) return undefined;
    if (account.stamp !== record.stamp && account.stamp !== newStamp) return undefined;
    if (!actor && !login && !(await this.adopt(req, account, record))) return undefined;
    if (login && Date.now() - login.lastSeenAt > LAST_SEEN_MS) await this.touch(req, id, login);
    return findUserFor(this.services, account);
  }

  override async open(
    req: SignInRequest,
    { id, record }: StoredLogin,
    replaced?: StoredLogin,
  ): Promise<LoginRecord> {
    if (record.row !== undefined || record.actor) return record;
    const row = newId();
    const old = replaced?.record.actor ?? replaced;
    const isOwn = isSameId(old?.id, id);
    const changed = await this.services.store.accounts.update(id, (account) => {
      // The account is locked here, so a block or a new password is either seen or ends this row.
      if (account.blockedAt !== null) throw new Refused('not_allowed', { userId: id });
      if (account.stamp !== record.stamp) throw new Refused('state_mismatch', { userId: id });
      const kept = isOwn ? withoutLogin(account, old?.record.row) : account;
      return withLogin(kept, this.rowFor(req, row, record));
    });
    if (!changed) throw new Refused('not_allowed', { userId: id });
    if (old && !isOwn) await this.removeRow(old);
    await dropSteps(this.services, req);
    return { ...record, row };
  }

  override async close(req: SignInRequest, login: StoredLogin | undefined): Promise<void> {
    if (login) await this.removeRow(login.record.actor ?? login);
    await dropSteps(this.services, req);
  }

  private async removeRow({ id, record: { row } }: StoredLogin): Promise<void> {
    if (row === undefined) return;
    await this.services.store.accounts.update(id, (account) => withoutLogin(account, row));
  }

  /** Gives a login from before accounts a row. It happens once, so an ended one stays ended. */
  private async adopt(
    req: SignInRequest,
    account: AccountRow,
    record: LoginRecord,
  ): Promise<boolean> {
    const { accounts, marks } = this.services.store;
    const { row = '' } = record;
    if (!row.startsWith(ADOPTED) || !account.isStampImported) return false;
    // A parallel request may have adopted it since this one looked.
    if (await marks.get(row)) return Boolean((await accounts.findLogin(account.id, row))?.login);

    const hasRow = ({ logins }: Account): boolean => logins.some(({ id }) => id === row);
    const changed = await accounts.update(account.id, (it) =>
      it.stamp === record.stamp && !hasRow(it) ? withLogin(it, this.rowFor(req, row, record)) : it,
    );
    if (!changed || !hasRow(changed.after)) return false;
    if (hasRow(changed.before) || (await marks.penalty(row, 1)).consumedPoints === 1) return true;
    // Another request has made this row too, so the login was ended in between.
    await this.removeRow({ id: account.id, record });
    return false;
  }

  private rowFor(req: SignInRequest, id: string, { at, since }: LoginRecord): Login {
    const now = Date.now();
    const startedAt = at ?? since ?? now;
    const expiresAt = startedAt + this.services.settings.lifetime * 1000;
    return { id, device: deviceOf(req), startedAt, lastSeenAt: now, expiresAt };
  }

  /** The request goes on if this fails, since the time is only for the list of sessions. */
  private touch(req: SignInRequest, id: UserId, login: Login): Promise<void> {
    const { store, setUp } = this.services;
    return store.accounts
      .touchLogin(id, login.id, { lastSeenAt: Date.now() })
      .catch((thrown: unknown) => setUp.report(req, toError(thrown)));
  }
}

/** The user that `req.user` gets for this account. */
export async function findUserFor(
  services: Services,
  account: AccountRow,
): Promise<object | undefined> {
  const { logins, warn } = services.setUp;
  const found = await lookUpUser(services, account);
  return foundUser(found, account.id, (user) => logins.looseIdOf(user), warn);
}

/** An account keeps its newest logins. */
export function withLogin(account: Account, login: Login): Account {
  return { ...account, logins: [...account.logins, login].slice(-MAX_LOGINS) };
}

export function withoutLogin(account: Account, row: string | undefined): Account {
  return { ...account, logins: account.logins.filter(({ id }) => id !== row) };
}
