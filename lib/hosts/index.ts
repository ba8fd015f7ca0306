// All that the rest of the library may know about web frameworks and session middleware.
export * from './current.js';
export { errorHandlerOf } from './express.js';
export { answerWithoutCrashing, isSessionMissing, noteSessionUse } from './express-session.js';
export type {
  Actions,
  AnyStrategy,
  Hooks,
  LoginCall,
  PassportAdapter,
  RouteCall,
} from './hooks.js';
export { defineHidden, type Answer, type Session } from './host.js';
export * from './isolated.js';
export * from './nest.js';
export * from './old-passport.js';
export { beforeHostLogin, logInTo } from './passport.js';
export * from './request.js';
export * from './response.js';
export * from './session.js';
export * from './session-cookie.js';
export * from './session-store.js';
export * from './site.js';
