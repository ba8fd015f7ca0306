import { expect } from 'chai';
import { Visitor } from '../support/http.js';

export const PASSWORD = 'demo password';

/** What a person does with a browser, on the routes that every host's app has. */
export class Person extends Visitor {
  constructor(site, headers = {}) {
    super(site, { accept: 'text/html', origin: site, ...headers });
  }

  /** Someone who holds a copy of this one's cookies. */
  copy(site = this.site) {
    return Object.assign(new Person(site), { cookies: new Map(this.cookies) });
  }

  /** Starts a sign-in and answers the mock's form. Gives the callback URL, not yet visited. */
  async atGitLab(form, start = '/auth/gitlab') {
    const { location } = await this.get(start);
    expect(location).to.match(/\/gitlab\/oauth\/authorize\?/);
    return (await this.post(location, { form })).location;
  }

  async withGitLab(username, start) {
    return this.follow(await this.atGitLab({ username }, start));
  }

  withPassword(password = PASSWORD, path = '/login') {
    return this.follow(path, { method: 'POST', form: { username: 'ada', password } });
  }

  signOut() {
    return this.follow('/logout', { method: 'POST', form: {} });
  }

  /** Who the home page says is signed in, or null. */
  async name() {
    const heading = headingOf(await this.get('/'));
    expect(heading).to.match(/^(Signed in as .+|Not signed in)$/);
    return /^Signed in as (.+)/.exec(heading)?.[1] ?? null;
  }
}

export const headingOf = ({ text }) => /<h1>(.*?)<\/h1>/.exec(text)?.[1];

export const alertOf = ({ text }) => /<p role="alert">(.*?)<\/p>/.exec(text)?.[1];

export function pathOf({ url }) {
  const { pathname, search } = new URL(url);
  return pathname + search;
}
