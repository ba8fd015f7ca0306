// Support for cookie-session, which has no session ID and no store.
import { defineHidden, fieldsOf } from '../../core/values.js';
import { expressSession } from './express-session.js';
import type { SessionLayer } from './layer.js';

export const cookieSession: SessionLayer = {
  ...expressSession,
  owns: (session) => 'isPopulated' in session,
  lifetimeOf: (req) => fieldsOf(fieldsOf(req).sessionOptions).maxAge,
  setLifetime(req, _session, lifetime) {
    fieldsOf(fieldsOf(req).sessionOptions).maxAge = lifetime;
  },
  empty(req) {
    req.session = {}; // A new object, since `keepSessionInfo` copies from the old one.
    // cookie-session sends nothing for a new, empty session, and the old cookie would stay.
    defineHidden(req.session as object, 'isNew', false);
  },
};
