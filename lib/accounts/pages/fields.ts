// The fields that several pages ask for.
import { MIN_PASSWORD_LENGTH } from '../flows/input.js';
import type { UserDetails } from '../flows/settings.js';
import { sessionLoginOf } from '../gate/layer.js';
import { AS_TYPED, checkbox, field, passwordField } from './elements.js';
import { html, type Attributes, type Content, type Html } from './html.js';
import type { View } from './page.js';

export function emailField(view: View, value?: string | null, more: Attributes = {}): Html {
  const input = { type: 'email', autocomplete: 'username', required: true, autofocus: true };
  const label = view.t('emailLabel');
  return field(view, { name: 'email', label, value, input: { ...input, ...AS_TYPED, ...more } });
}

export function usernameField(view: View): Html {
  const input = { autocomplete: 'username', required: true, autofocus: true, ...AS_TYPED };
  return field(view, { name: 'username', label: view.t('usernameLabel'), input });
}

export function newPasswordField(view: View, label: string, autofocus: boolean): Html {
  const min = String(MIN_PASSWORD_LENGTH);
  const input = { autocomplete: 'new-password', minlength: min, autofocus };
  const hint = view.t('passwordHint', { min });
  return passwordField(view, { name: 'password', label, hint, input });
}

/** Tells a password manager whose password this is. It has no name, so it is not posted. */
export function usernameForManagers(name: string): Html {
  return html`<input type="text" autocomplete="username" value="${name}" readonly hidden />`;
}

/** Only an authenticator app's code has digits, so only that gets a phone's number pad. */
const CODE_INPUTS = {
  app: { autocomplete: 'one-time-code', inputmode: 'numeric', class: 'signin-code' },
  mail: { autocomplete: 'one-time-code', autocapitalize: 'characters', class: 'signin-code' },
  recovery: { autocomplete: 'off', autocapitalize: 'characters' },
};

/** It is one field, so that a code can be pasted. A wrong code is a secret too, so it is not kept. */
export function codeField(
  view: View,
  kind: keyof typeof CODE_INPUTS,
  label: string,
  autofocus = true,
): Html {
  const input = { dir: 'ltr', required: true, autofocus, ...AS_TYPED, ...CODE_INPUTS[kind] };
  return field({ ...view, body: {} }, { name: 'code', label, input });
}

/** Someone who signs in again stays remembered. */
export function rememberBox(view: View): Html {
  const checked = Boolean(sessionLoginOf(view.services, view.req)?.record.remember);
  return checkbox(view, { name: 'remember', label: view.t('rememberLabel'), checked });
}

/** The app's own `fields`. */
export function appFields(view: View, values: UserDetails['fields'] = {}): Content {
  return view.services.settings.fields.map((asked) => {
    const { name, type, required } = asked;
    const label = view.caller.texts.label(asked);
    const value = values[name];
    const input = { required };
    if (type === 'checkbox') return checkbox(view, { name, label, input, checked: value === true });
    const shown = required ? label : view.t('optionalLabel', { label });
    return field(view, {
      name,
      label: shown,
      input,
      value: typeof value === 'string' ? value : '',
    });
  });
}

/** What to call an account, or undefined if it is known only by a provider's ID. */
export function nameOf(account: {
  email: string | null;
  username: string | null;
  profile: object | null;
}): string | undefined {
  return account.username ?? account.email ?? nameIn(account.profile);
}

export function nameIn(profile: object | null): string | undefined {
  const { email, username, displayName } = (profile ?? {}) as Record<string, string | undefined>;
  return email ?? username ?? displayName;
}
