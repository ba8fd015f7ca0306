// A front end in TypeScript. It is only compiled, with the DOM's types and none of Node's.
import { createAccountsClient, type SessionState } from 'passport-signin/client';

const client = createAccountsClient({ baseURL: '/auth' });

export async function signUp(email: string, password: string): Promise<SessionState | undefined> {
  const { data, failure } = await client.signUp({ email, password, terms: true, remember: true });
  if (!failure) return data;
  if (failure.code === 'invalid_field') document.getElementById(failure.field ?? '')?.focus();
  // @ts-expect-error -- a failure has no data
  return data.step;
}

export async function removePasskeys(): Promise<void> {
  const { data } = await client.getAccount();
  for (const passkey of data?.passkeys ?? []) await client.removePasskey(passkey);
  await client.signInWithPasskey({ autofill: true, signal: new AbortController().signal });
  // @ts-expect-error -- the password is missing
  await client.signIn({ username: 'ada' });
}
