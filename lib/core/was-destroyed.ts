/**
 * Our two session stores have a method under this key, which tells whether a session has been
 * destroyed. It is a shared symbol, since a library inside an app may bring its own copy of this
 * package.
 */
export const WAS_DESTROYED: unique symbol = Symbol.for('passport-signin.wasDestroyed');
