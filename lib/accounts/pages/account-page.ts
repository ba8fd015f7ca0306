// What the account's pages have in common.
import { Refused } from '../../core/refusals.js';
import type { Awaitable } from '../../core/values.js';
import { viewOf, type AccountView } from '../flows/view.js';
import { recentOwner, requireLogin } from '../http/owner.js';
import type { Result } from '../http/visit.js';
import { button, footer, form, hidden, link, paragraph } from './elements.js';
import type { Content } from './html.js';
import { paramOf, pathOf, type Elsewhere, type Page, type Screen, type View } from './page.js';

/** A part of the account's page. It draws nothing if its feature is off. */
export type Section = (view: View, account: AccountView) => Awaitable<Content>;

/** What the account's page can say has been done. */
export const DONE = {
  password: 'donePassword',
  email: 'doneEmail',
  details: 'doneDetails',
  identity_added: 'doneIdentityAdded',
  identity_removed: 'doneIdentityRemoved',
  passkey_added: 'donePasskeyAdded',
  passkey_removed: 'donePasskeyRemoved',
  totp_off: 'doneTotpOff',
} as const;

export async function signedInAccount(view: View): Promise<AccountView> {
  const { services } = view;
  const { id, record } = requireLogin(view);
  const account = await services.store.accounts.get(id);
  if (!account) throw new Refused('not_signed_in');
  return viewOf(services, account, record.row);
}

/** A page for a change. It asks for a new sign-in before anything is typed, and not after. */
export function changePage(
  path: string,
  draw: (view: View, account: AccountView) => Awaitable<Screen | Elsewhere>,
  after: (view: View, result: Result) => Awaitable<Screen | Elsewhere>,
): Page {
  return {
    path,
    after,
    async draw(view) {
      await recentOwner(view);
      return draw(view, await signedInAccount(view));
    },
  };
}

/** After a change: to the return path, or else to the account's page, which says what was done. */
export function backToAccount(view: View, done?: keyof typeof DONE): Elsewhere {
  const { services, returnTo } = view;
  return {
    goTo: returnTo ? services.urls.destination(returnTo) : pathOf(view, '/account', { done }),
  };
}

export function backLink(view: View, label = view.t('cancel')): Content {
  return footer(link(pathOf(view, '/account'), label));
}

export interface Question {
  title: string;
  text: string;
  /** The button's label. */
  action: string;
  /** The entry that it is about. */
  id?: string;
}

/** Asks before something that cannot be undone. */
export function confirmation(
  view: View,
  path: string,
  { title, text, action, id }: Question,
): Screen {
  return {
    title,
    content: [
      paragraph(text),
      form(view, path, [hidden({ id }), button(action, 'danger')]),
      backLink(view),
    ],
  };
}

/** The entry that the form or the query names by its `id`. */
export function chosenFrom<Entry extends { id: string }>(view: View, entries: Entry[]): Entry {
  const entry = entries.find(({ id }) => id === paramOf(view, 'id'));
  if (entry) return entry;
  throw new Refused('not_found');
}
