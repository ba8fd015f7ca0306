import { Inject, Injectable } from '@nestjs/common';
import { PassportStrategy } from '@nestjs/passport';
import { GitLabPkceStrategy, LocalStrategy, type Identity } from 'passport-signin';
import { gitlab } from '../common/settings.js';
import { Users, type Account } from '../common/users.js';

// tsx emits no decorator metadata, so each dependency is named with @Inject.

@Injectable()
export class GitLabSignIn extends PassportStrategy(GitLabPkceStrategy) {
  constructor(@Inject(Users) private readonly users: Users) {
    super(gitlab);
  }

  validate(identity: Identity): Account {
    return this.users.findOrCreate(identity);
  }
}

@Injectable()
export class PasswordSignIn extends PassportStrategy(LocalStrategy<Account>) {
  constructor(@Inject(Users) users: Users) {
    super({ findUser: (username) => users.byName(username) });
  }

  /** Gets the user whose password matched. Returning nothing would refuse them. */
  validate(user: Account): Account {
    return user;
  }
}
