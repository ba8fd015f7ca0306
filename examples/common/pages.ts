import type { AnyFailure } from 'passport-signin';
import { isDemo } from './settings.js';
import type { Account } from './users.js';

const escape = (text: string): string =>
  text.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

const page = (title: string, content: string): string => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escape(title)}</title>
<main><h1>${escape(title)}</h1>${content}</main>
</html>`;

const SIGN_OUT = '<form method="post" action="/logout"><button>Sign out</button></form>';

export const homePage = (user: Account | undefined): string =>
  page(
    user ? `Signed in as ${user.name}` : 'Not signed in',
    `<p><a href="/account">Your account</a></p>${user ? SIGN_OUT : '<a href="/login">Sign in</a>'}`,
  );

export const accountPage = (user: Account): string =>
  page(`Account of ${user.name}`, `<p>Your ID is ${escape(user.id)}.</p>${SIGN_OUT}`);

/** The form has no action, so it posts to this page's address, `?returnTo=` included. */
export function loginPage(returnTo: unknown, failure: AnyFailure | undefined): string {
  const query = typeof returnTo === 'string' ? `?${new URLSearchParams({ returnTo })}` : '';
  return page(
    'Sign in',
    `${failure ? `<p role="alert">${escape(failure.message)}</p>` : ''}
<p><a href="/auth/gitlab${query}">Sign in with GitLab</a></p>
<form method="post">
<p><label>Username <input name="username" autocomplete="username" required></label></p>
<p><label>Password <input name="password" type="password" autocomplete="current-password" required></label></p>
<button>Sign in</button>
</form>
${isDemo ? '<p>Try <b>ada</b> and <b>demo password</b>.</p>' : ''}`,
  );
}
