import { expect } from 'chai';
import { whoIs } from '../support/set-up-app.js';
import { fullApps, resultOf, SESSIONS } from './app.js';

const signIn = (visitor, id, keepSessionInfo) =>
  visitor.post('/sign-in', { json: { id, options: { keepSessionInfo } } });

describe('signIn with keepSessionInfo', () => {
  const open = fullApps();

  for (const [name, settings] of Object.entries(SESSIONS)) {
    for (const [title, before, id, keepSessionInfo, data] of [
      ["keeps the same user's data", 'ada', 'ada', true, { cart: 7 }],
      ['keeps nothing without the option', 'ada', 'ada', undefined, {}],
      ["keeps nothing of another user's", 'bob', 'ada', true, {}],
      ["keeps nothing of a visitor's", undefined, 'ada', true, {}],
    ]) {
      it(`${title}, on ${name}`, async () => {
        const app = await open(settings());
        const visitor = before ? await app.afterPassword(before) : app.client();
        await visitor.post('/data', { json: { cart: 7 } });
        expect(resultOf(await signIn(visitor, id, keepSessionInfo))).to.equal(id);
        expect((await visitor.get('/data')).json).to.eql(data);
      });
    }
  }

  it('takes the new stamp and a new session ID, and drops a link under way', async () => {
    const app = await open();
    const ada = await app.afterPassword();
    await ada.post('/data', { json: { cart: 7 } });
    const [callback, copy] = [await app.callbackOf(ada, '/link/oidc'), ada.copy()];
    app.route('/password', (req) => {
      app.change('ada');
      return app.passport.signIn(req, app.read('ada'), { keepSessionInfo: true });
    });
    await ada.post('/password');
    expect([await whoIs(ada), await whoIs(copy)]).to.eql(['ada', null]);
    expect((await ada.get('/data')).json).to.eql({ cart: 7 });
    expect(resultOf(await ada.get(callback))).to.equal('state_mismatch');
  });

  it('keeps nothing of a login that has ended', async () => {
    const app = await open();
    const ada = await app.afterPassword();
    await ada.post('/data', { json: { cart: 7 } });
    app.change('ada');
    await signIn(ada, 'ada', true);
    expect((await ada.get('/data')).json).to.eql({});
  });

  it('takes only true or false', async () => {
    const { json } = await signIn((await open()).client(), 'ada', 'yes');
    expect(json.error.message).to.include('keepSessionInfo');
  });
});
