import { hashPassword, type Identity } from 'passport-signin';
import { isDemo } from './settings.js';

export interface Account {
  id: string;
  name: string;
  passwordHash?: string;
}

/** Stands in for your database. */
export class Users {
  private readonly accounts = new Map<string, Account>();

  byId(id: string): Account | undefined {
    return this.accounts.get(id);
  }

  byName(username: string): Account | undefined {
    return this.byId(`local:${username}`);
  }

  findOrCreate({ key, profile }: Identity): Account {
    return this.byId(key) ?? this.add({ id: key, name: profile?.displayName ?? key });
  }

  add(account: Account): Account {
    this.accounts.set(account.id, account);
    return account;
  }
}

export const users = new Users();

if (isDemo) {
  users.add({ id: 'local:ada', name: 'ada', passwordHash: await hashPassword('demo password') });
}
