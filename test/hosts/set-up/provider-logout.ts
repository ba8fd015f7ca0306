import { expect } from 'chai';
import { closingAfterEach } from '../../support/http.js';
import { useCompany } from '../../support/logouts.js';
import { LAND, whoIs } from '../../support/set-up-app.js';
import { startStandIn } from '../../support/stand-in.js';
import { appOpener } from './app.js';

export function providerLogoutScenarios(host) {
  const openApp = appOpener(host);
  const closing = closingAfterEach();

  async function open(options) {
    const app = await openApp(options);
    const company = useCompany(app, closing(await startStandIn()));
    app.route('/auth/oidc', app.authenticate('oidc', LAND));
    app.route('/auth/logout', [], async (req) => {
      const status = await company.strategy.handleLogout(req);
      if (status !== 200) throw Object.assign(new Error('Refused.'), { status });
      return {};
    });
    return { ...app, ...company };
  }

  if (!host.hasStore) {
    return it('says that it needs a store', async () => {
      const app = await open();
      for (const { json } of [await app.client().get('/auth/oidc'), await app.post('junk')]) {
        expect(json.error.message).to.include('needs a session store on the server');
      }
    });
  }

  it("ends a session's login, and then the user's others", async () => {
    const app = await open();
    const [desk, phone] = [await app.signIn({ sid: 'a' }), await app.signIn({ sid: 'b' })];
    expect(await app.logOut({ sid: 'a', nonce: 'n' })).to.equal(400);
    expect(await whoIs(desk)).to.equal('ada');
    expect(await app.logOut({ sid: 'a' })).to.equal(200);
    expect([await whoIs(desk), await whoIs(phone)]).to.eql([null, 'ada']);
    await app.logOut({ sub: 'ada' });
    expect((await phone.get('/notes')).status).to.equal(401);
  });

  it('ends a sign-in that owes its second factor', async () => {
    const app = await open({ secondFactor: { when: () => true, url: '/login/code' } });
    const ada = await app.signIn();
    expect((await ada.get('/me')).json.pending).to.equal('ada');
    await app.logOut({ sub: 'ada' });
    expect((await ada.get('/me')).json).to.eql({ id: null });
  });
}
