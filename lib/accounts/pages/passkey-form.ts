// The button that asks the device for a passkey. The script does that, and then posts this form.
import { fieldsOf, textOf } from '../../core/values.js';
import { button, form, hidden, type Tone } from './elements.js';
import { attributes, html, type Content, type Html } from './html.js';
import { MARKS } from './marks.js';
import type { View } from './page.js';

export function passkeyForm(
  view: View,
  path: string,
  label: string,
  tone: Tone = 'plain',
  fields: Record<string, string> = {},
): Html {
  const { t } = view;
  const content = [hidden({ credential: '', ...fields }), button([MARKS.passkey, label], tone)];
  return form(view, path, content, {
    hidden: true,
    'data-signin-passkey': true,
    // A device that offers the same passkey again by itself would fail again.
    'data-autofill': view.body.credential === undefined,
    'data-cancelled': t('passkeyCancelled'),
    'data-exists': t('passkeyExists'),
    'data-failed': t('passkeyFailed'),
  });
}

/** Stands in for the button. The script removes it if the browser can use passkeys. */
export function withoutPasskeys({ t }: View): Html {
  return html`<p class="signin-notice" data-signin-unsupported>${t('passkeyUnsupported')}</p>`;
}

/** Has the browser forget the posted passkey, if that was refused as unknown. */
export function forgetRefusedPasskey(view: View): Content {
  return view.problem?.reason === 'unknown_passkey' && forgetPasskey(view, postedIdOf(view));
}

function postedIdOf({ body: { credential } }: View): string | undefined {
  // It was refused as unknown, so it has been read as JSON before.
  const answer: unknown = typeof credential === 'string' ? JSON.parse(credential) : credential;
  return textOf(fieldsOf(answer).id);
}

/** Has the script tell the browser that this passkey no longer works. */
export function forgetPasskey(view: View, credentialId: string | undefined): Content {
  return credentialId && signal(view, 'signalUnknownCredential', { credentialId });
}

export function signal({ services }: View, method: string, details: object): Html {
  const { rpID, origins = [] } = services.settings.passkeys ?? {};
  const rpId = rpID ?? new URL(origins.find((it) => it.startsWith('http'))!).hostname;
  const data = {
    'data-signin-signal': method,
    'data-details': JSON.stringify({ rpId, ...details }),
  };
  return html`<span hidden ${attributes(data)}></span>`;
}
