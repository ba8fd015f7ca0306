import type { Session, SessionData } from 'express-session';
import type { Account } from './users.js';

declare global {
  namespace Express {
    // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- merges into Passport's
    interface User extends Account {}
  }
}

declare module 'express-session' {
  interface SessionData {
    /** Where Passport's `failureMessage` puts its messages. */
    messages: string[];
  }
}

// `getServerSideProps` gets the request that Express has already been through.
declare module 'http' {
  interface IncomingMessage {
    user?: Express.User | undefined;
    session: Session & Partial<SessionData>;
  }
}
