// Builds HTML. Whatever is put into a template is escaped, unless a template has made it.
import { escapeHTML } from '../../core/html.js';

export class Html {
  constructor(readonly text: string) {}
}

/** `false`, `null` and `undefined` draw nothing, so a part can be written as `condition && part`. */
export type Content = Html | string | false | null | undefined | readonly Content[];

export function html(strings: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(strings.reduce((all, part, index) => all + textOf(values[index - 1]) + part));
}

export type Attributes = Record<string, string | boolean | undefined>;

/** `true` gives the bare name. `false` and `undefined` leave the attribute out. */
export function attributes(all: Attributes): Html {
  const written = Object.entries(all).flatMap(([name, value]) => {
    if (typeof value === 'string') return `${name}="${escapeHTML(value)}"`;
    return value ? name : [];
  });
  return new Html(written.join(' '));
}

function textOf(content: Content): string {
  if (!content) return '';
  if (content instanceof Html) return content.text;
  return typeof content === 'string' ? escapeHTML(content) : content.map(textOf).join('');
}
