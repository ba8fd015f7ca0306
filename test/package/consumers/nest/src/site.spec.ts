import * as main from 'passport-signin';
import * as mock from 'passport-signin/mock';
import * as sqlite from 'passport-signin/sqlite';
import * as passkey from 'passport-signin/passkey';
import * as backend from 'passport-signin/backend';
import * as classic from 'passport-signin/classic';
import * as accounts from 'passport-signin/accounts';
import * as client from 'passport-signin/client';
import { serve } from '../../site.cjs';

it(
  'serves',
  () => serve({ main, mock, sqlite, passkey, backend, classic, accounts, client }),
  120_000,
);
