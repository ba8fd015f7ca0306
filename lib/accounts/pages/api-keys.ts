// A user's API keys: their list, and the forms that make and remove one.
import { fieldsOf } from '../../core/values.js';
import { USUAL_KEY_DAYS } from '../flows/api-keys.js';
import type { AccountView } from '../flows/view.js';
import type { Services } from '../gate/services.js';
import { anyOwner, recentOwner } from '../http/owner.js';
import type { Result } from '../http/visit.js';
import { backLink, chosenFrom, signedInAccount, type Section } from './account-page.js';
import {
  button,
  checkbox,
  dateOf,
  footer,
  field,
  form,
  hidden,
  link,
  linkButton,
  notice,
  paragraph,
  PROBLEM_ID,
  rowLink,
  rows,
  secret,
  section,
  select,
  timeSince,
  type Row,
} from './elements.js';
import { attributes, html, type Content } from './html.js';
import { MARKS } from './marks.js';
import { paramOf, pathOf, type Page, type Screen, type View } from './page.js';
import { isFailure } from '../../core/errors.js';

const KEYS = '/account/api-keys';
const REMOVE = '/account/api-keys/remove';
const DAYS = [7, 30, USUAL_KEY_DAYS, 365];

type Key = NonNullable<AccountView['apiKeys']>[number];

export function apiKeyPages({ settings }: Services): Page[] {
  if (!settings.apiKeys) return [];
  return [
    { path: KEYS, draw: drawKeys, after: drawNewKey },
    {
      path: REMOVE,
      draw: drawRemoval,
      after: (view) => ({ goTo: pathOf(view, KEYS, { done: 'removed' }) }),
    },
  ];
}

export const apiKeysSection: Section = (view, { apiKeys }) => {
  const { t } = view;
  if (!apiKeys) return undefined;
  return section(
    t('apiKeysHeading'),
    rows({
      mark: MARKS.key,
      title: t('apiKeysTitle'),
      details: [t('apiKeysCount', { count: String(apiKeys.length) })],
      action: rowLink(view, pathOf(view, KEYS), t('manage'), t('apiKeysTitle')),
    }),
  );
};

/** For the page of a new password. */
export function keysLeftNotice(view: View, { apiKeys = [] }: AccountView): Content {
  return (
    apiKeys.length > 0 && notice(view.t('apiKeysStillWork', { count: String(apiKeys.length) }))
  );
}

async function drawKeys(view: View): Promise<Screen> {
  const { t, problem } = view;
  const { apiKeys = [] } = await signedInAccount(view);
  const creation = (await mayMakeKey(view))
    ? formForKey(view)
    : linkButton(pathOf(view, KEYS, { new: 'key' }), t('apiKeyCreate'), 'primary');
  return {
    title: t('apiKeysTitle'),
    isWide: true,
    content: [
      !problem && paramOf(view, 'done') === 'removed' && notice(t('doneApiKeyRemoved'), 'done'),
      paragraph(t('apiKeysIntro')),
      rows(...apiKeys.map((key) => rowOf(view, key))),
      section(t('apiKeyNewHeading'), creation),
      backLink(view, t('backToAccount')),
    ],
  };
}

/** An old login sees the list. It is sent to sign in again only once it asks for a new key. */
async function mayMakeKey(view: View): Promise<boolean> {
  try {
    await recentOwner(view);
    return true;
  } catch (thrown) {
    if (!isFailure(thrown) || paramOf(view, 'new') || view.req.method === 'POST') throw thrown;
    return false;
  }
}

function rowOf(view: View, { id, name, preview, scopes, lastUsedAt, expiresAt }: Key): Row {
  const { t, caller, services } = view;
  const meanings = new Map(Object.entries(services.settings.scopes ?? {}));
  return {
    mark: MARKS.key,
    title: name,
    details: [
      html`<code dir="ltr" translate="no">${preview}…</code>`,
      caller.texts.list(scopes.flatMap((it) => meanings.get(it) ?? [])),
      expiresAt ? t('apiKeyExpires', { date: dateOf(view, expiresAt) }) : t('apiKeyNoEnd'),
      lastUsedAt ? t('lastUsed', { when: timeSince(view, lastUsedAt) }) : t('apiKeyUnused'),
    ],
    action: rowLink(view, pathOf(view, REMOVE, { id }), t('remove'), name),
  };
}

function formForKey(view: View): Content {
  const { t } = view;
  const ends = DAYS.map(String).map((days): [string, string] => [days, t('apiKeyDays', { days })]);
  const input = { required: true, autocomplete: 'off' };
  return form(view, KEYS, [
    field(view, { name: 'name', label: t('apiKeyNameLabel'), hint: t('apiKeyNameHint'), input }),
    scopeBoxes(view),
    select(view, { name: 'days', label: t('apiKeyDaysLabel'), value: String(USUAL_KEY_DAYS) }, [
      ...ends,
      ['0', t('apiKeyNoEnd')],
    ]),
    button(t('apiKeyCreate')),
  ]);
}

/** The boxes share a name, so the group shows their problem, once. */
function scopeBoxes(view: View): Content {
  const { t, problem, services } = view;
  const { scopes } = services.settings;
  if (!scopes) return undefined;
  const isWrong = problem?.field === 'scopes';
  const boxes = Object.entries(scopes).map(([value, label]) =>
    checkbox({ ...view, problem: undefined }, { name: 'scopes', value, label }),
  );
  return html`<fieldset ${attributes({ 'aria-describedby': isWrong && PROBLEM_ID })}>
    <legend>${t('apiKeyScopesLabel')}</legend>
    ${boxes}
    ${isWrong && html`<p class="signin-error" id="${PROBLEM_ID}" role="alert">${problem.message}</p>`}
  </fieldset>`;
}

/** It is the post's own answer. After a redirect, the key would have had to be stored. */
function drawNewKey(view: View, { json }: Result): Screen {
  const { t } = view;
  return {
    title: t('apiKeyMadeTitle'),
    isWide: true,
    content: [
      paragraph(t('apiKeyMadeIntro')),
      secret(view, fieldsOf(json).key as string),
      linkButton(pathOf(view, KEYS), t('apiKeySaved'), 'primary'),
    ],
  };
}

async function drawRemoval(view: View): Promise<Screen> {
  const { t } = view;
  anyOwner(view);
  const { id, name } = chosenFrom(view, (await signedInAccount(view)).apiKeys ?? []);
  return {
    title: t('apiKeyRemoveTitle'),
    content: [
      paragraph(t('apiKeyRemoveQuestion', { key: name })),
      form(view, REMOVE, [hidden({ id }), button(t('remove'), 'danger')]),
      footer(link(pathOf(view, KEYS), t('cancel'))),
    ],
  };
}
