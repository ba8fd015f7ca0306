// All that the rest of the library may know about web frameworks and session middleware.
export * from './current.js';
export { errorHandlerOf } from './frameworks/express.js';
export {
  answerWithoutCrashing,
  isSessionMissing,
  noteSessionUse,
} from './sessions/express-session.js';
export type {
  Actions,
  AnyStrategy,
  Hooks,
  LoginCall,
  PassportAdapter,
  RouteCall,
} from './passports/hooks.js';
export type { Answer } from './frameworks/framework.js';
export type { Session } from './sessions/layer.js';
export * from './passports/isolated.js';
export * from './frameworks/nest.js';
export * from './passports/old-passport.js';
export { beforePassportLogin, logInTo } from './passports/passport.js';
export * from './frameworks/request.js';
export * from './frameworks/response.js';
export * from './sessions/session.js';
export * from './sessions/session-cookie.js';
export * from './sessions/session-store.js';
export * from './frameworks/site.js';
