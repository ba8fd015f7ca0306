import { inspect } from 'node:util';
import { expect } from 'chai';
import { startApp } from '../../../support/app.js';
import { startOAuth1 } from './oauth1.js';
import { startOAuth2 } from './oauth2.js';

/** The long values of fields with such names, but for error codes in PascalCase. */
const SECRET =
  /(?:code|verifier|secret|token|proof|assertion)"?[=:]"?(?!(?:[A-Z][a-z]+)+")([^"&\s,]{16,})/g;

/**
 * An app with the subject's strategy, the subject's provider, and one visitor. `dialect` changes
 * how the provider behaves. `close` fails if the provider was sent something wrong, or if any
 * secret that passed between them is in one of the app's errors or replies.
 */
export async function startSite(subject, options = {}, { dialect, app: appOptions } = {}) {
  const start = subject.start ?? (subject.protocol === 'oauth1' ? startOAuth1 : startOAuth2);
  const provider = await start({ ...subject.dialect, ...dialect });
  const app = await startApp(appOptions);
  const all = { ...provider.options, ...subject.options, ...options };
  const secrets = new Set([all.clientSecret].filter(Boolean));
  const note = (text) => [...text.matchAll(SECRET)].forEach(([, secret]) => secrets.add(secret));
  const replies = [];
  const kept = (reply) => (replies.push(reply.json), reply);

  async function watchedFetch(url, init) {
    site.calls.push({ url: new URL(url), ...init });
    note(`${url} ${init.body} ${Object.values(init.headers).join(' ')}`);
    await site.beforeCall(url, init);
    const response = await provider.fetch(url, init);
    note(await response.clone().text());
    return response;
  }

  const site = {
    app,
    provider,
    secrets,
    visitor: app.visitor(),
    /** The app's requests to the provider, and a hook that runs before each is sent. */
    calls: [],
    beforeCall() {},
    /** The query of the last authorization URL. */
    asked: undefined,
    get identity() {
      return app.identities.at(-1);
    },

    /** Starts a sign-in. Gives the provider's answer, or the app's reply as `stopped`. */
    async consent(choice) {
      const reply = kept(await site.visitor.get(`/auth/${subject.name}`));
      if (!reply.location) return { stopped: reply };
      site.asked = Object.fromEntries(new URL(reply.location).searchParams);
      const answer = await provider.answer(reply.location, choice);
      note(JSON.stringify(answer.params));
      return answer;
    },

    /** Brings an answer to the callback. As in a browser, a cross-site POST has no cookie. */
    async deliver({ url, params, posted, stopped }, visitor = site.visitor) {
      if (stopped) return stopped;
      const next = posted
        ? (await app.visitor().post(url, { form: params })).location
        : `${url}?${new URLSearchParams(params)}`;
      return kept(await visitor.get(next));
    },

    signIn: async (choice) => site.deliver(await site.consent(choice)),

    /** The error that a call to the client must end in. */
    async errorOf(promise) {
      const error = await promise.then(
        () => expect.fail('The call succeeded.'),
        (thrown) => thrown,
      );
      app.errors.push(error);
      return error;
    },

    async close() {
      await app.close();
      await provider.close();
      const shown = inspect([app.errors, replies], { depth: null, maxStringLength: null });
      for (const secret of secrets) expect(shown).not.to.include(secret);
    },
  };
  try {
    site.strategy = app.use(subject.Strategy, subject.name, { ...all, fetch: watchedFetch });
  } catch (error) {
    await site.close();
    throw error;
  }
  site.client = site.strategy.client;
  return site;
}
