// Turns a few paragraphs into a mail, as text and as HTML.
import { escapeHTML } from '../../core/html.js';
import { compact } from '../../core/values.js';
import type { TextKey } from '../texts/english.js';
import type { Texts } from '../texts/languages.js';

/** What `sendMail` gets. Nodemailer takes it as it is, if its transport has a default `from`. */
export interface Mail {
  /** One plain address. */
  to: string;
  subject: string;
  text: string;
  html: string;
  /** Later versions may add kinds. */
  kind: 'sign_up' | 'sign_in' | 'reset' | 'new_email' | 'has_account' | 'notice';
  /** The code that the mail carries, if it has one. */
  code?: string;
}

export type Paragraph = string | { code: string } | { url: string };

export interface Letter {
  kind: Mail['kind'];
  subject: TextKey;
  paragraphs: (Paragraph | false | null | undefined)[];
}

const BODY_STYLE = 'font-family:system-ui,sans-serif;font-size:16px;line-height:1.5;max-width:36em';
const CODE_STYLE = 'font-family:ui-monospace,monospace;font-size:28px;letter-spacing:4px';

export function mailOf(to: string, { kind, subject: key, paragraphs }: Letter, texts: Texts): Mail {
  const parts = paragraphs.filter((it): it is Paragraph => Boolean(it));
  // A line break in a header would start another header.
  const subject = texts.get(key).replace(/\s+/g, ' ');
  const code = parts.flatMap((it) => (typeof it === 'object' && 'code' in it ? it.code : []))[0];
  const html = `<!doctype html>
<html lang="${escapeHTML(texts.language)}">
<head><meta charset="utf-8"><title>${escapeHTML(subject)}</title></head>
<body dir="auto" style="${BODY_STYLE}">
${parts.map(htmlOf).join('\n')}
</body>
</html>
`;
  return compact({ to, subject, text: `${parts.map(textOf).join('\n\n')}\n`, html, kind, code });
}

function textOf(paragraph: Paragraph): string {
  if (typeof paragraph === 'string') return paragraph;
  return 'code' in paragraph ? paragraph.code : paragraph.url;
}

function htmlOf(paragraph: Paragraph): string {
  const text = escapeHTML(textOf(paragraph));
  if (typeof paragraph === 'string') return `<p>${text}</p>`;
  if ('code' in paragraph) return `<p style="${CODE_STYLE}"><b>${text}</b></p>`;
  return `<p><a href="${text}">${text}</a></p>`;
}

/** Takes the place of `sendMail` during development. */
export function printMail({ to, subject, text }: Mail): void {
  console.log(`\nMail to ${to}: ${subject}\n\n${text}`);
}
