// Chooses a visitor's language, and fills in the texts.
import type { SignInError } from '../../core/errors.js';
import { must } from '../../core/options.js';
import { detailsOf } from '../../core/refusals.js';
import { compact, isFields } from '../../core/values.js';
import { ENGLISH, type TextKey, type Translation } from './english.js';

const MAX_HEADER_LENGTH = 500;

export type Values = Record<string, string>;

/** The texts in one language. They are plain text, so whoever puts them in HTML escapes them. */
export class Texts {
  constructor(
    readonly language: string,
    private readonly table: Record<TextKey, string> & Translation,
    private readonly name: string,
  ) {}

  get(key: TextKey, values: Values = {}): string {
    const all: Values = { name: this.name, ...values };
    const fill = (whole: string, it: string): string => (Object.hasOwn(all, it) ? all[it]! : whole);
    return this.table[key].replace(/\{(\w+)\}/g, fill);
  }

  /** The label of one of the app's own `fields`. */
  label({ name, label }: { name: string; label: string }): string {
    return this.table[`fields.${name}`] ?? label;
  }

  list(items: string[]): string {
    return new Intl.ListFormat([this.language, 'en']).format(items);
  }

  /** What to tell the visitor about a failure. */
  failure(refusal: SignInError): string {
    const { wording, hint, retryAfter } = detailsOf(refusal);
    if (wording) return this.get(wording.key as TextKey, wording.values);
    if (hint === 'new_code') return this.get('failureNewCode');
    if (retryAfter !== undefined) return this.get('failureWait', { when: this.after(retryAfter) });
    const words = `_${refusal.code}`.replace(/_(.)/g, (_all, it: string) => it.toUpperCase());
    return this.get(`failure${words}` as TextKey);
  }

  private after(seconds: number): string {
    const [size, unit] =
      seconds < 60
        ? [1, 'second' as const]
        : seconds < 7200
          ? [60, 'minute' as const]
          : [3600, 'hour' as const];
    const format = new Intl.RelativeTimeFormat([this.language, 'en']);
    return format.format(Math.ceil(seconds / size), unit);
  }
}

export class Languages {
  readonly english: Texts;
  private readonly byTag = new Map<string, Texts>();

  constructor(name: string, translations: Record<string, Translation> = {}) {
    const tableOf = (tag: string): Translation => compact(translations[tag] ?? {});
    for (const tag of ['en', ...Object.keys(translations)]) {
      const table = {
        ...ENGLISH,
        ...tableOf('en'),
        ...tableOf(tag.split('-')[0]!),
        ...tableOf(tag),
      };
      this.byTag.set(tag.toLowerCase(), new Texts(tag, table, name));
    }
    this.english = this.byTag.get('en')!;
  }

  /** The first language in `Accept-Language` that there are texts for. `de` serves `de-AT` too. */
  choose(header = ''): Texts {
    if (this.byTag.size === 1) return this.english;
    const wishes = header.slice(0, MAX_HEADER_LENGTH).toLowerCase().split(',').map(wishIn);
    for (const { tag } of wishes.filter(({ q }) => q > 0).sort((one, other) => other.q - one.q)) {
      const main = tag.split('-')[0]!;
      const related = [...this.byTag.keys()].find((it) => it.startsWith(`${main}-`));
      const texts = this.byTag.get(tag) ?? this.byTag.get(main) ?? this.byTag.get(related ?? '');
      if (texts) return texts;
    }
    return this.english;
  }
}

function wishIn(entry: string): { tag: string; q: number } {
  const [tag = '', weight = 'q=1'] = entry.split(';').map((part) => part.trim());
  return { tag, q: Number(weight.replace(/^q=/, '')) };
}

export function textsOption(value: unknown): Record<string, Translation> {
  must(isFields(value), "must be an object, such as { de: { signInTitle: 'Anmelden' } }");
  for (const [tag, table] of Object.entries(value)) {
    must(isLanguage(tag) && isFields(table), "must have an object for each language, such as 'de'");
    for (const [key, text] of Object.entries(compact(table))) {
      must(
        Object.hasOwn(ENGLISH, key) || key.startsWith('fields.'),
        `has the key "${key}", and there is no such text`,
      );
      must(typeof text === 'string', `must have a string for "${key}"`);
    }
  }
  return structuredClone(value) as Record<string, Translation>;
}

function isLanguage(tag: string): boolean {
  try {
    return Intl.getCanonicalLocales(tag).length === 1;
  } catch {
    return false;
  }
}
