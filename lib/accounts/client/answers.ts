// What the routes answer. openapi.json describes the same.

/** What a browser must do next. Later versions may add more. */
export type Step = 'email_code' | 'second_factor' | 'new_password' | 'details' | 'link';

/** Who is signed in, what comes next, and what a sign-in page should offer. */
export interface SessionState {
  user: { id: string | number; email: string | null; username: string | null } | null;
  /** Look at this first: a signed-in user can have a step too, such as the code for a new address. */
  step: Step | null;
  methods: {
    password: boolean;
    emailCode: boolean;
    passkey: boolean;
    providers: { name: string; label: string }[];
  };
}

/** What a provider has said about a user. Its address is not proved. */
export interface ProviderProfile {
  displayName?: string;
  username?: string;
  givenName?: string;
  familyName?: string;
  email?: string;
  emailVerified: boolean;
  avatar?: string;
}

/** All that is stored about the signed-in user, without secrets. Times are in ISO 8601. */
export interface AccountData {
  id: string | number;
  email: string | null;
  username: string | null;
  profile: ProviderProfile | null;
  /** The answers to the server's option `fields`. */
  fields: Record<string, string | boolean>;
  createdAt: string;
  hasPassword: boolean;
  identities: {
    id: string;
    provider: string;
    label: string;
    key: string;
    profile: ProviderProfile | null;
    createdAt: string;
  }[];
  passkeys: {
    id: string;
    userHandle: string;
    userVerified: boolean;
    backedUp: boolean;
    aaguid: string;
    /** The browser that added it, such as "Firefox (Linux)". */
    device: string | null;
    createdAt: string;
    lastUsedAt: string | null;
  }[];
  /** Whether an authenticator app is set up. */
  totp: boolean;
  recoveryCodesLeft: number;
  sessions: {
    id: string;
    device: string | null;
    startedAt: string;
    lastSeenAt: string;
    current: boolean;
  }[];
  /** It is there if the server has `apiKeys`. `preview` is a key's first characters. */
  apiKeys?: {
    id: string;
    name: string;
    preview: string;
    scopes: string[];
    createdAt: string;
    lastUsedAt: string | null;
    expiresAt: string | null;
  }[];
}
