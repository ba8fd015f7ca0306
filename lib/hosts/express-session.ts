// express-session. A layer that has no file of its own is taken to work like this one.
import { fieldsOf, textOf } from '../values.js';
import type { SessionLayer } from './host.js';

export const expressSession: SessionLayer = {
  owns: () => true,
  dataOf: (session) =>
    typeof session.toJSON === 'function' ? fieldsOf(session.toJSON.call(session)) : session,
  idOf: (req, session) =>
    textOf(fieldsOf(req).sessionID ?? session.sessionId ?? session.externalKey),
  cookieOf: (req, session) => fieldsOf(session.cookie ?? fieldsOf(req).sessionOptions),
};
