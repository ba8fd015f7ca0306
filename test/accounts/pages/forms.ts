// Reads the pages and posts their forms, as a browser without scripts would.
import { ADA, PASSWORD } from '../app.js';

export const WORK = { name: 'work', label: 'Work', trustEmail: true };

const unescaped = (text) => text.replace(/&#(\d+);/g, (_all, code) => String.fromCharCode(code));
const plain = (markup = '') =>
  unescaped(markup.replace(/<[^>]*>/g, ' '))
    .replace(/\s+/g, ' ')
    .trim();

export const wordsOf = ({ text }) => plain(text);
export const titleOf = ({ text }) => plain(/<h1>(.*?)<\/h1>/s.exec(text)?.[1]);
export const alertOf = ({ text }) => plain(/role="alert">(.*?)<\/p>/s.exec(text)?.[1]);
export const addressOf = ({ url }) => url.replace(/^http:\/\/[^/]+/, '');

/** The attributes of each element with this tag. */
export function elementsOf({ text }, tag) {
  return [...text.matchAll(new RegExp(`<${tag}\\s([^>]*)>`, 'g'))].map(([, inside]) =>
    Object.fromEntries(
      [...inside.matchAll(/([\w-]+)(?:="([^"]*)")?/g)].map(([, name, value = '']) => [
        name,
        unescaped(value),
      ]),
    ),
  );
}

export const inputOf = (page, name) => elementsOf(page, 'input').find((it) => it.name === name);

/** Each form's action, with its hidden fields. */
export function formsOf({ text }) {
  return (text.match(/<form.*?<\/form>/gs) ?? []).map((form) => {
    const hidden = elementsOf({ text: form }, 'input').filter(({ type }) => type === 'hidden');
    const fields = Object.fromEntries(hidden.map(({ name, value }) => [name, value]));
    return { action: elementsOf({ text: form }, 'form')[0].action, fields };
  });
}

/** Posts the page's form for this route, and follows the redirects. */
export function submit(browser, page, path, typed = {}) {
  const form = formsOf(page).find(({ action }) => action === `/auth${path}`);
  if (!form) throw new Error(`No form for ${path} in: ${wordsOf(page)}`);
  return browser.follow(form.action, { method: 'POST', form: { ...form.fields, ...typed } });
}

/** Opens the page at this path, and posts its own form. */
export async function fillIn(browser, path, typed) {
  return submit(browser, await browser.follow(`/auth${path}`), path.split('?')[0], typed);
}

/** Gives a browser that has signed up, and is signed in. */
export const signedUp = (app, email = ADA) => app.signUp(email, {}, app.browser());

export const CREDENTIALS = { username: ADA, password: PASSWORD };
