import { expect } from 'chai';
import { accountsApps, ADA, BOB, PASSWORD, resultOf } from './app.js';
import {
  atOnce,
  comeByProvider,
  inCookie,
  interrupted,
  outcome,
  takeMails,
  TERMS,
  WORK,
} from './scenes.js';

const TOWN = { name: 'town', label: 'Town' };
const NEWS = { name: 'news', label: 'News', type: 'checkbox' };

describe('accounts: maySignUp', () => {
  const open = accountsApps();

  it('is asked at each request, and again before any account is made', async () => {
    const asked = [];
    const maySignUp = ({ req, ...attempt }) => asked.push({ path: req.path, ...attempt }) > 0;
    const app = await open({ ...WORK, emailCodes: true, fields: [TOWN], maySignUp });
    await app.signUp(ADA, { town: 'Bath' });
    await app.client().call('/sign-up', { email: ADA, password: PASSWORD });
    await comeByProvider(app, { email: 'hint@example.com' });
    const bob = app.client();
    await bob.call('/email', { email: BOB });
    await app.enterCode(bob);
    await app.signIn();
    const [bath, empty] = [{ fields: { town: 'Bath' } }, { fields: { town: '' } }];
    expect(asked).to.eql([
      { path: '/auth/sign-up', stage: 'request', email: ADA, ...bath },
      { path: '/auth/email-code', stage: 'create', email: ADA, ...bath },
      { path: '/auth/sign-up', stage: 'request', email: ADA, ...empty },
      { path: '/auth/work/callback', stage: 'create', provider: 'work', ...empty },
      { path: '/auth/email-code', stage: 'create', email: BOB, ...empty },
    ]);
  });

  for (const refusing of ['request', 'create']) {
    it(`admits only for true, and shows a string, at the stage ${refusing}`, async () => {
      let answer;
      const maySignUp = async ({ stage }) => stage !== refusing || answer;
      const app = await open({ usernames: true, maySignUp });
      const signUp = () => app.client().call('/sign-up', { username: 'ada', password: PASSWORD });
      for (answer of [false, undefined, 1, {}, '', 'Ask {name} first.']) {
        const { status, json } = await signUp();
        expect([status, json.code]).to.eql([403, 'not_allowed']);
        expect(json.message === answer).to.equal(answer === 'Ask {name} first.');
      }
      expect(await app.accounts.list()).to.eql([]);
    });
  }

  it('sends no mail if it refuses or throws', async () => {
    const answers = [() => false, () => Promise.reject(new Error('down'))];
    const app = await open({ maySignUp: () => answers.shift()() });
    const signUp = () => app.client().call('/sign-up', { email: ADA, password: PASSWORD });
    expect([(await signUp()).status, (await signUp()).status]).to.eql([403, 500]);
    expect(await takeMails(app)).to.eql([]);
  });

  it('is not asked to use up an invitation for an address that was taken meanwhile', async () => {
    const stages = [];
    const app = await open({ maySignUp: ({ stage }) => stages.push(stage) > 0 });
    const ada = app.client();
    await ada.call('/sign-up', { email: ADA, password: PASSWORD });
    await app.accounts.add({ email: ADA });
    expect([resultOf(await app.enterCode(ada)), stages]).to.eql(['email_taken', ['request']]);
  });

  it('lets a newcomer correct their details after a refusal', async () => {
    const maySignUp = ({ fields }) => fields.town === 'Bath';
    const app = await open({ ...WORK, fields: [{ ...TOWN, required: true }], maySignUp });
    const ada = await comeByProvider(app);
    expect(await outcome(ada, '/details', { town: 'Bat' })).to.equal('not_allowed');
    expect(await outcome(ada, '/details', { town: 'Bath' })).to.equal(200);
  });
});

describe('accounts: fields', () => {
  const open = accountsApps();

  it('stores the listed fields, tidied, and no others', async () => {
    const app = await open({ fields: [TOWN, NEWS] });
    const ada = await app.signUp(ADA, { town: ' Bath ', role: 'admin' });
    await ada.call('/account/details', { role: 'admin', email: BOB });
    const { email, fields } = (await ada.get('/notes')).json;
    expect([email, fields]).to.eql([ADA, { town: 'Bath', news: false }]);
  });

  it('names the field that is missing or unfit', async () => {
    const app = await open({ fields: [{ ...TOWN, required: true }, TERMS] });
    const good = { email: ADA, password: PASSWORD, town: 'Bath', terms: 'on' };
    for (const bad of [
      ...[' ', 'a\nb', 'a'.repeat(501), 7].map((town) => ({ town })),
      ...[false, 'off', {}].map((terms) => ({ terms })),
    ]) {
      const { json } = await app.client().call('/sign-up', { ...good, ...bad });
      expect(json).to.include({ code: 'invalid_field', field: Object.keys(bad)[0] });
    }
  });

  it('keeps what JSON leaves out, and unticks a box that a form leaves out', async () => {
    const app = await open({ fields: [TOWN, NEWS] });
    const ada = await app.signUp(ADA, { town: 'Bath', news: true });
    await ada.call('/account/details', { town: 'York' });
    expect((await ada.account()).fields).to.eql({ town: 'York', news: true });
    await ada.post('/auth/account/details', { form: { town: 'Ely' } });
    expect((await ada.account()).fields).to.eql({ town: 'Ely', news: false });
  });

  it('makes no account for a newcomer until the details are given, and then one', async () => {
    const app = await open({ ...WORK, fields: [TERMS] }, inCookie());
    expect(await outcome(app.client(), '/details', { terms: true })).to.equal('state_mismatch');
    const ada = await comeByProvider(app);
    expect([(await ada.state()).step, await app.accounts.list()]).to.eql(['details', []]);
    const copy = ada.copy();
    const results = await atOnce(
      ...[ada, ada.copy()].map((it) => it.call('/details', { terms: 1 })),
    );
    expect(results.filter((result) => result === 200)).to.have.length(1);
    const [{ id }, ...more] = await app.accounts.list();
    expect(more).to.eql([]);
    await app.accounts.remove(id);
    expect(await outcome(copy, '/details', { terms: true })).to.equal('state_mismatch');
  });

  it('signs nobody in if the browser signs out while its account is made', async () => {
    const app = await open({ ...WORK, fields: [TERMS] }, inCookie());
    const ada = await comeByProvider(app);
    const finish = () => outcome(ada, '/details', { terms: true });
    const result = await interrupted(finish, () => ada.copy().call('/sign-out'), 'insert');
    expect([result, await ada.id()]).to.eql(['state_mismatch', null]);
  });
});
