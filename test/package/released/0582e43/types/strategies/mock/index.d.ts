export * from '../../lib/mock/index.js';
export { signedInCookie, type SignedInCookieOptions } from './signed-in-cookie.js';
