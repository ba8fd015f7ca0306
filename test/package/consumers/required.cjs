// Every entry point, by require.
exports.main = require('passport-signin');
exports.mock = require('passport-signin/mock');
exports.sqlite = require('passport-signin/sqlite');
exports.passkey = require('passport-signin/passkey');
exports.backend = require('passport-signin/backend');
exports.classic = require('passport-signin/classic');
exports.accounts = require('passport-signin/accounts');
exports.client = require('passport-signin/client');
