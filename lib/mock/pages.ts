import { escapeHTML } from '../core/html.js';
import type { Reply } from './http.js';
import { MAX_NAME_LENGTH, type MockUser } from './users.js';

/** Text that is already HTML. */
class Markup {
  constructor(readonly source: string) {}
}

type Content = string | number | Markup | Markup[];

/** A template tag that escapes every value, unless it is already Markup. */
function markup(parts: TemplateStringsArray, ...values: Content[]): Markup {
  const sourceOf = (value: Content): string => {
    if (Array.isArray(value)) return value.map(sourceOf).join('');
    if (value instanceof Markup) return value.source;
    return escapeHTML(String(value));
  };
  return new Markup(String.raw({ raw: parts }, ...values.map(sourceOf)));
}

const STYLE = markup`
  :root { color-scheme: light dark; --page: #f3f4f7; --card: #fff; --text: #1b1f27;
    --soft: #565e6c; --line: #c9ced8; --accent: #2f55d4; }
  @media (prefers-color-scheme: dark) {
    :root { --page: #12151b; --card: #1d222b; --text: #eceef2; --soft: #a7afbd; --line: #454d5c; }
  }
  * { box-sizing: border-box; }
  body { margin: 0; min-height: 100vh; padding: 1rem; display: grid; place-items: center;
    background: var(--page); color: var(--text); font: 1rem/1.5 system-ui, sans-serif; }
  main { width: 100%; max-width: 25rem; padding: 2rem; border-radius: .75rem;
    background: var(--card); box-shadow: 0 2px 16px #0002; overflow-wrap: anywhere; }
  h1 { margin: 0 0 .25rem; font-size: 1.5rem; }
  p { margin: 0 0 1.25rem; color: var(--soft); }
  main > p:last-child { margin: 1.25rem 0 0; font-size: .875rem; }
  label { display: block; margin-bottom: .25rem; font-weight: 600; }
  input, button { width: 100%; padding: .625rem .75rem; border: 1px solid var(--line);
    border-radius: .5rem; background: none; color: inherit; font: inherit; }
  button { cursor: pointer; font-weight: 600; }
  button:hover { border-color: var(--accent); }
  .actions { display: flex; gap: .75rem; margin-top: 1rem; }
  .primary { border-color: var(--accent); background: var(--accent); color: #fff; }
  .choice { margin-top: .5rem; text-align: left; }
  .choice small { display: block; color: var(--soft); font-weight: 400; }
  form + form { margin-top: 1rem; }
`;

function page(status: number, title: string, content: Markup): Reply {
  const { source } = markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${STYLE}</style>
</head>
<body><main><h1>${title}</h1>${content}</main></body>
</html>`;
  const headers = {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': "default-src 'none'; style-src 'unsafe-inline'",
  };
  return { status, headers, body: source };
}

/** The form has no action, so it posts to the page's own URL, including the query. */
function nameForm(field: string, extras: Markup | Markup[]): Markup {
  return markup`<p>For development and tests. Any name makes an account.</p>
<form method="post">
<label for="name">Sign in as</label>
<input id="name" type="text" name="${field}" maxlength="${MAX_NAME_LENGTH}" required autofocus
  autocomplete="off" autocapitalize="none" spellcheck="false">
<div class="actions"><button class="primary">Sign in</button>${extras}</div>
</form>`;
}

export function signInPage(title: string, users: MockUser[], scopes: string[]): Reply {
  const cancel = markup`<button name="cancel" value="1" formnovalidate>Cancel</button>`;
  const choices = users.map(
    ({ username, name, email }) =>
      markup`<button class="choice" name="username" value="${username}">${name ?? username}
<small>${email ?? 'No e-mail address'}</small></button>`,
  );
  const quickForm = choices.length > 0 ? markup`<form method="post">${choices}</form>` : '';
  const asked = markup`<p>The app asks for: ${scopes.join(', ') || 'no scope'}</p>`;
  return page(200, title, markup`${nameForm('username', cancel)}${quickForm}${asked}`);
}

/** The page of `buildMockSSO`, whose form carries the request in hidden fields. */
export function ssoPage(hidden: [name: string, value: string][]): Reply {
  const fields = hidden.map(
    ([name, value]) => markup`<input type="hidden" name="${name}" value="${value}">`,
  );
  return page(200, 'Mock OAuth service', nameForm('identifier', fields));
}

export function noticePage(status: number, title: string, message: string): Reply {
  return page(status, title, markup`<p>${message}</p>`);
}
