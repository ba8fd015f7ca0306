// The names that a snippet in the manual may use without declaring them.
import type { Express as App } from 'express';
import type { PassportStatic } from 'passport';
import type { SignIn } from 'passport-signin';

declare global {
  namespace Express {
    interface User {
      id: string;
      username: string;
      passwordHash: string;
    }
  }

  const app: App;
  const passport: PassportStatic;
  /** What `setUpSignIn` returned. */
  const auth: SignIn & PassportStatic;
  const users: {
    findOrCreate(key: string): Promise<Express.User>;
    byId(id: string | number): Promise<Express.User | undefined>;
    byName(name: string): Promise<Express.User | undefined>;
  };
  /** Suits every strategy, whatever it passes. */
  const verify: (subject: unknown) => Promise<Express.User>;
  const env: Record<string, string>;
  const callbackURL: string;
}
