import { expect } from 'chai';
import { signedInCookie } from 'passport-signin/mock';
import { appOpener, resultOf } from './app.js';

export function testCookieScenarios(host) {
  const open = appOpener(host);
  const { NODE_ENV = 'test' } = process.env;

  it('gives a login of the kind that is asked for', async () => {
    const app = await open({ secondFactor: { when: () => true, url: '/code' } });
    app.route('/admin', app.authenticate('signed-in', { maxAge: 600, secondFactor: true }));
    process.env.NODE_ENV = NODE_ENV; // Next.js has set it to production.
    const resultsWith = async (options) => {
      const ada = app.users.get('ada');
      const cookie = await signedInCookie(app.server, app.passport, ada, options);
      const client = app.client({ cookie });
      return [
        resultOf(await client.get('/admin')),
        resultOf(await app.client({ cookie }).get('/notes')),
      ];
    };
    const tooLittle = ['reauthentication_required', 'ada'];
    expect(await resultsWith({ secondFactor: true })).to.deep.equal(['ada', 'ada']);
    expect(await resultsWith({ secondFactor: true, age: 601 })).to.deep.equal(tooLittle);
    expect(await resultsWith({})).to.deep.equal(tooLittle);
  });
}
