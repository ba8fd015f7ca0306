// The small parts that all pages are built from.
import { isTicked } from '../../core/values.js';
import { sessionLoginOf } from '../gate/layer.js';
import { attributes, html, type Attributes, type Content, type Html } from './html.js';
import { pathOf, type View } from './page.js';

/** The ID of the one element on a page that shows its problem. */
export const PROBLEM_ID = 'signin-problem';

const MAX_KEPT_LENGTH = 2000;

export type Tone = 'primary' | 'plain' | 'danger' | 'quiet';

/** Posts to one of our routes. It carries the return path, and names the signed-in user. */
export function form(view: View, path: string, content: Content, more: Attributes = {}): Html {
  const login = sessionLoginOf(view.services, view.req);
  const fields = hidden({ user: login && String(login.id), returnTo: view.returnTo });
  // The server checks each field, so that its errors are in the page's language.
  const own = { method: 'post', action: pathOf(view, path), novalidate: true };
  return html`<form ${attributes({ ...own, ...more })}>${fields}${content}</form>`;
}

export function hidden(fields: Record<string, string | undefined>): Content {
  return Object.entries(fields).map(
    ([name, value]) =>
      value !== undefined && html`<input type="hidden" name="${name}" value="${value}" />`,
  );
}

export interface Input {
  name: string;
  label: string;
  hint?: string | undefined;
  /** What it holds at first. After a failure it holds what was typed. */
  value?: string | null | undefined;
  /** Attributes of the `<input>`. */
  input?: Attributes;
}

export function field(view: View, given: Input): Html {
  const typed = view.body[given.name];
  const value = typeof typed === 'string' ? typed.slice(0, MAX_KEPT_LENGTH) : given.value;
  const input = inputFor(view, given, { type: 'text', value: value ?? undefined });
  return labelled(view, given, input);
}

/** A field whose value is never sent back, with a button that shows what was typed. */
export function passwordField(view: View, given: Input): Html {
  const { t } = view;
  const input = inputFor(view, given, { type: 'password', required: true, ...AS_TYPED });
  const toggle = html`<button
    type="button"
    hidden
    data-signin-reveal="${t('passwordHide')}"
    aria-controls="${idOf(given)}"
  >
    ${t('passwordShow')}
  </button>`;
  return labelled(view, given, html`<div class="signin-password">${input}${toggle}</div>`);
}

/** Keeps a phone from changing what is typed. */
export const AS_TYPED = { autocapitalize: 'none', autocorrect: 'off', spellcheck: 'false' };

/** Several boxes may share a name, if each has a `value`. */
export function checkbox(view: View, given: Input & { checked?: boolean }): Html {
  const { name, label, value } = given;
  const posted = view.body[name];
  const wasTicked = value ? [posted].flat().includes(value) : isTicked(posted);
  const checked = Object.keys(view.body).length > 0 ? wasTicked : given.checked;
  const own = { type: 'checkbox', id: undefined, value: value ?? undefined, checked };
  return html`<div class="signin-field">
    <label class="signin-checkbox">${inputFor(view, given, own)}<span>${label}</span></label>
    ${errorAt(view, name)}
  </div>`;
}

export function select(view: View, given: Input, options: [value: string, label: string][]): Html {
  const chosen = view.body[given.name] ?? given.value;
  const list = options.map(
    ([value, label]) =>
      html`<option ${attributes({ value, selected: value === chosen })}>${label}</option>`,
  );
  return labelled(
    view,
    given,
    html`<select ${controlOf(view, given, {})}>
      ${list}
    </select>`,
  );
}

function labelled(view: View, given: Input, control: Html): Html {
  const id = idOf(given);
  return html`<div class="signin-field">
    <label for="${id}">${given.label}</label>
    ${control} ${errorAt(view, given.name)}
    ${given.hint && html`<p class="signin-hint" id="${id}-hint">${given.hint}</p>`}
  </div>`;
}

function inputFor(view: View, given: Input, own: Attributes): Html {
  return html`<input ${controlOf(view, given, own)} />`;
}

function controlOf({ problem }: View, given: Input, own: Attributes): Html {
  const { name, hint, input } = given;
  const id = idOf(given);
  const isWrong = problem?.field === name;
  const describers = [isWrong && PROBLEM_ID, hint && `${id}-hint`].filter(Boolean);
  return attributes({
    ...{ id, name, ...own, ...input },
    'aria-invalid': isWrong && 'true',
    'aria-describedby': describers.join(' ') || undefined,
    autofocus: problem?.field ? isWrong : input?.autofocus,
  });
}

/** The prefix differs from that of the page's other IDs, since an app names its own fields. */
function idOf({ name }: Input): string {
  return `signin-field-${name}`;
}

function errorAt({ problem }: View, name: string): Content {
  if (problem?.field !== name) return undefined;
  return html`<p class="signin-error" id="${PROBLEM_ID}" role="alert">${problem.message}</p>`;
}

export function button(label: Content, tone: Tone = 'primary', more: Attributes = {}): Html {
  const all = attributes({ type: 'submit', class: `signin-button signin-${tone}`, ...more });
  return html`<button ${all}>${label}</button>`;
}

/** A link that looks like a button. */
export function linkButton(
  href: string,
  label: Content,
  tone: Tone = 'plain',
  more: Attributes = {},
): Html {
  const all = attributes({ href, class: `signin-button signin-${tone}`, ...more });
  return html`<a ${all}>${label}</a>`;
}

/** A link that stands by itself, and is tall enough for a finger. */
export function link(href: string, label: string): Html {
  return linkButton(href, label, 'quiet');
}

/** The other ways on, at the foot of a page. */
export function footer(...links: Content[]): Html {
  return html`<div class="signin-footer">${links}</div>`;
}

export function paragraph(text: string): Html {
  return html`<p>${text}</p>`;
}

export function notice(text: string, kind: 'info' | 'done' = 'info'): Html {
  return html`<p class="signin-notice signin-${kind}" role="status">${text}</p>`;
}

/** Something to keep, such as a key, with a button that copies it. */
export function secret({ t }: View, text: string, ...actions: Content[]): Html {
  const copy = {
    type: 'button',
    hidden: true,
    'data-signin-copy': t('copied'),
    'aria-live': 'polite',
  };
  return html`<div class="signin-secret">
    <pre dir="ltr" translate="no">${text}</pre>
    <div class="signin-actions">${button(t('copy'), 'plain', copy)}${actions}</div>
  </div>`;
}

export function section(title: string, ...content: Content[]): Html {
  return html`<section>
    <h2>${title}</h2>
    ${content}
  </section>`;
}

export interface Row {
  mark?: Content;
  title: string;
  /** Each is a line of its own. */
  details?: Content[];
  action?: Content;
}

/** A list of things that the account has, each with what can be done to it. */
export function rows(...list: (Row | false | undefined)[]): Content {
  const items = list.map(
    (row) =>
      row &&
      html`<li>
        ${row.mark}
        <div>
          <strong>${row.title}</strong>
          ${row.details?.map((line) => line && html`<p>${line}</p>`)}
        </div>
        ${row.action}
      </li>`,
  );
  return (
    items.some(Boolean) &&
    html`<ul class="signin-rows">
      ${items}
    </ul>`
  );
}

/** A row's link. Its name for a screen reader also says which row it is in. */
export function rowLink({ t }: View, href: string, action: string, subject: string): Html {
  return linkButton(href, action, 'plain', { 'aria-label': t('rowAction', { action, subject }) });
}

/** The server does not know the visitor's time zone, so it gives the day in UTC. */
export function dateOf({ caller }: View, time: string | number): string {
  const options = { dateStyle: 'medium', timeZone: 'UTC' } as const;
  return new Intl.DateTimeFormat([caller.texts.language, 'en'], options).format(new Date(time));
}

/** Such as "3 hours ago", which is right in every time zone. */
export function timeSince({ caller }: View, time: string | number): string {
  const minutes = Math.max(0, Date.now() - new Date(time).getTime()) / 60_000;
  const format = new Intl.RelativeTimeFormat([caller.texts.language, 'en']);
  if (minutes < 60) return format.format(-Math.max(1, Math.floor(minutes)), 'minute');
  if (minutes < 48 * 60) return format.format(-Math.floor(minutes / 60), 'hour');
  return format.format(-Math.floor(minutes / (24 * 60)), 'day');
}
