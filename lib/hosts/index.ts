// All that the rest of the library may know about web frameworks and session layers.
export * from './current.js';
export { errorHandlerOf } from './express.js';
export { defineHidden, type Session } from './host.js';
export * from './isolated.js';
export * from './nest.js';
export { beforeHostLogin, logInTo } from './passport.js';
export * from './request.js';
export * from './session.js';
