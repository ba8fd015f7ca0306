import { expect } from 'chai';
import { checkedUsername, fold } from '../../examples/notes/names.js';
import { openNotes } from './notes-support.js';

const PERSIAN = 'علی\u200cرضا';

describe('notes app: usernames', () => {
  let app;
  before(async () => (app = await openNotes()));
  after(() => app.close());

  it('accepts the invisible marks that a language or an emoji is spelt with', () => {
    for (const name of [PERSIAN, 'ශ්\u200dරී', '葛\u{e0100}城', '❤\ufe0f\u200d🔥', '👩\u200d💻']) {
      expect(checkedUsername(name)).to.equal(name);
    }
  });

  it('refuses those marks where they spell nothing', () => {
    for (const name of [
      '\u200c',
      '\u200d\u200d',
      'a\u200cda',
      'é\u200c\u200c\u200c',
      'a\u202eda',
    ]) {
      expect(() => checkedUsername(name), escape(name)).to.throw('invisible');
    }
  });

  it('tidies the spaces and direction marks of a pasted name', () => {
    expect(checkedUsername('\ufeff \u200fGrace \u00a0Hopper\u200e\n')).to.equal('Grace Hopper');
  });

  it('takes the ways to type a name as one name', () => {
    for (const [name, ...others] of [
      ['Grace Hopper', 'grace  HOPPER', ' Grace\u00a0Hopper\t', 'Grace \u200b Hopper'],
      [PERSIAN, 'علیرضا', `\u200f${PERSIAN}`],
      ["O'Brien", 'O’Brien'],
      ['Zoë', 'Zoe\u0308', 'Zoe\u200d\u0308'],
    ]) {
      for (const other of others) expect(fold(other)).to.equal(fold(name));
    }
    expect(fold('Zoë')).not.to.equal(fold('Zoe'));
  });

  for (const [name, other] of [
    ['Grace Hopper', 'Grace  Hopper'],
    [PERSIAN, 'علیرضا'],
  ]) {
    it(`has one account for "${name}", however it is typed`, async () => {
      const { user } = (await app.visitor().register(name)).json;
      expect(user.username).to.equal(name);
      expect((await app.visitor().register(other)).status).to.equal(409);
      expect((await app.visitor().logIn(other)).json).to.eql({ user });
    });
  }

  it('counts guesses at every spelling together, and says how long to wait', async () => {
    await Promise.all(Array.from({ length: 10 }, () => app.visitor().logIn("Flann O'Brien")));
    for (const name of ["Flann   O'Brien", "Fl\u200cann O'Brien", 'Flann O’Brien']) {
      const { status, json } = await app.visitor().logIn(name);
      expect(status, name).to.equal(429);
      expect(json.error.message).to.equal('Too many attempts. Try again in 15 minutes.');
    }
  });
});
