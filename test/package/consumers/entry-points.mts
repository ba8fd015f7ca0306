export * as main from 'passport-signin';
export * as backend from 'passport-signin/backend';
export * as classic from 'passport-signin/classic';
export * as mock from 'passport-signin/mock';
export * as passkey from 'passport-signin/passkey';
export * as accounts from 'passport-signin/accounts';
export * as client from 'passport-signin/client';
