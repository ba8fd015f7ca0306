// An app of ours, and a person at a real server's pages.
import { expect } from 'chai';
import { codeOf, startApp } from '../support/app.js';

/** Gives the calling suite an app. `signIn` lets `atServer` turn a sign-in's URL into its callback. */
export function appForSuite() {
  const site = {
    use: (Strategy, options) => site.app.use(Strategy, 'real', { tokens: true, ...options }).client,
    callbackURL: () => site.app.callbackURL('real'),

    /** Gives the visitor's `identity`, or the `code` and `message` of the failure or error. */
    async signIn(atServer) {
      const visitor = site.app.visitor();
      const start = await visitor.get('/auth/real');
      const reply = start.location ? await visitor.get(await atServer(start.location)) : start;
      const { user } = (await visitor.get('/me')).json;
      if (codeOf(reply)) {
        expect(user).to.equal(null);
        return reply.json.failure ?? reply.json.error;
      }
      const identity = site.app.identities.at(-1);
      expect(user.id).to.equal(identity.key);
      return { identity };
    },

    /** The same, for a sign-in that must work. */
    async identityAfter(atServer) {
      const { identity, message } = await site.signIn(atServer);
      expect(identity, message).to.be.an('object');
      return identity;
    },
  };
  before(async () => (site.app = await startApp()));
  after(() => site.app?.close());
  return site;
}

/** The code that a call rejects with. */
export const codeFrom = (call) =>
  call.then(
    () => 'no error',
    ({ code }) => code,
  );

/** Posts the page's first form that has these words, with its hidden fields and the given ones. */
export function submit(visitor, page, words, fields = {}) {
  const form = page.text.match(/<form[^]*?<\/form>/g)?.find((html) => html.includes(words));
  if (!form) throw new Error(`No form has "${words}" in ${page.status} ${page.text}`);
  const hidden = form.match(/<input[^>]*type="hidden"[^>]*>/g) ?? [];
  const given = hidden.map((input) => [attribute(input, 'name'), attribute(input, 'value')]);
  const action = new URL(attribute(form.match(/<form[^>]*>/)[0], 'action'), page.url);
  return visitor.post(action, { form: { ...Object.fromEntries(given), ...fields } });
}

function attribute(tag, name) {
  const [, value = ''] = new RegExp(`\\s${name}="([^"]*)"`).exec(tag) ?? [];
  return value
    .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code))
    .replaceAll('&amp;', '&');
}
