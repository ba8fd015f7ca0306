// Every word that a visitor sees. A name in braces is replaced by a value, which stays plain text.
// Apps replace entries by these keys, so a key can be added but never renamed.
import { ACCOUNT_PAGE_TEXTS } from './account-pages.js';
import { FAILURE_TEXTS } from './failures.js';
import { MAIL_TEXTS } from './mails.js';
import { PAGE_TEXTS } from './pages.js';
import { TOKEN_TEXTS } from './tokens.js';

export const ENGLISH = {
  ...FAILURE_TEXTS,
  ...MAIL_TEXTS,
  ...PAGE_TEXTS,
  ...ACCOUNT_PAGE_TEXTS,
  ...TOKEN_TEXTS,
};

/** The name of a text that the option `texts` can replace. */
export type TextKey = keyof typeof ENGLISH;

/** Other wording for some or all of the texts. `fields.team` is the label of your field `team`. */
export type Translation = { [Key in TextKey | `fields.${string}`]?: string | undefined };
