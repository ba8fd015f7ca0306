// Every entry point, by import.
export * as main from 'passport-signin';
export * as mock from 'passport-signin/mock';
export * as sqlite from 'passport-signin/sqlite';
export * as passkey from 'passport-signin/passkey';
export * as backend from 'passport-signin/backend';
export * as classic from 'passport-signin/classic';
