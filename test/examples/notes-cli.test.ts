import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { later } from '../support/clock.js';
import { closingAfterEach, serve } from '../support/http.js';
import { openNotes, scratchFolder, startClient } from './notes-support.js';

const TWO_HOURS = 2 * 60 * 60 * 1000;

describe('notes for the terminal', function () {
  this.timeout(60_000);
  const closing = closingAfterEach();
  let app, ada, folder, file;
  let count = 0;
  before(async () => (app = await openNotes()));
  after(() => app.close());
  beforeEach(async () => {
    folder = closing(scratchFolder()).path;
    file = join(folder, 'notes-cli/login.json');
    ada = app.visitor();
    await ada.register(`ada${++count}`);
  });

  const start = (...args) => closing(startClient(folder, ...args));
  const run = (...args) => start(...args).ended;
  const saved = () => JSON.parse(readFileSync(file, 'utf8'));
  const devices = async () => (await ada.get('/auth/account')).json.sessions.map((it) => it.device);

  /** Runs `login`, and answers its question. Gives the address that the browser is sent back to. */
  async function consent(decision = 'allow') {
    const { link, ended } = start('login', app.url);
    const { location, text } = await ada.submit(await link, { decision });
    const onward = location ?? /url=([^"]+)/.exec(text)[1].replace(/&(amp|#38);/g, '&');
    return { back: new URL(onward), ended };
  }

  async function logIn() {
    const { back, ended } = await consent();
    expect((await fetch(back)).status).to.equal(200);
    return ended;
  }

  it('signs in, adds and lists notes, and signs out', async () => {
    const { exitCode, output } = await logIn();
    const { accessToken, refreshToken } = saved();
    expect(exitCode).to.equal(0);
    expect(output)
      .to.include('You are signed in.')
      .and.not.include(accessToken)
      .and.not.include(refreshToken);
    expect([file, dirname(file)].map((it) => statSync(it).mode & 0o777)).to.eql([0o600, 0o700]);
    expect(await devices()).to.include('Notes for the terminal');

    const [, id] = /^Added note (\d+)\.\n$/.exec((await run('add', 'Buy', 'milk')).output);
    expect(await ada.notes()).to.eql(['Buy milk']);
    expect(await run('list')).to.eql({ exitCode: 0, output: `${id}\tBuy milk\n` });
    expect(await run('add', ' ')).to.eql({
      exitCode: 1,
      output: 'A note has 1 to 5,000 characters.\n',
    });

    expect((await run('logout')).exitCode).to.equal(0);
    expect([existsSync(file), await devices()]).to.eql([false, [null]]);
    const holder = app.visitor({ authorization: `Bearer ${accessToken}` });
    expect((await holder.get('/api/notes')).status).to.equal(401);
    expect((await run('list')).output).to.include('You are not signed in.');
  });

  it("prints none of a note's control characters", async () => {
    await logIn();
    const text = 'a\x1b[2Jb\x9bc\rd\x07e\u202ef\n語\t🙂';
    const { id } = (await ada.post('/api/notes', { json: { text } })).json.note;
    expect((await run('list')).output).to.equal(`${id}\ta�[2Jb�c�d�e�f\n\t語 🙂\n`);
  });

  it('refreshes its tokens, also in two commands at once', async () => {
    await logIn();
    const first = saved();
    await later(TWO_HOURS, async () => {
      const results = await Promise.all([run('add', 'One'), run('add', 'Two')]);
      expect(results.map((it) => it.exitCode)).to.eql([0, 0]);
    });
    expect(saved().refreshToken).not.to.equal(first.refreshToken);
    await later(2 * TWO_HOURS, async () => {
      expect((await run('list')).output.match(/One|Two/g)).to.have.members(['One', 'Two']);
    });
  });

  it('says what to do once its user has signed out everywhere', async () => {
    await logIn();
    await ada.call('/sign-out', { everywhere: true });
    expect(await run('list')).to.eql({
      exitCode: 1,
      output: 'Your login has ended. Run "login" again.\n',
    });
  });

  it('ends its earlier login when it signs in again', async () => {
    await logIn();
    await logIn();
    expect(await devices()).to.have.members([null, 'Notes for the terminal']);
  });

  it('ignores an answer with another state, and goes on waiting', async () => {
    const { back, ended } = await consent();
    const other = new URL(back);
    other.searchParams.set('state', 'another');
    for (const url of [other, new URL('/favicon.ico', back)]) {
      expect((await fetch(url)).status).to.equal(400);
    }
    expect((await fetch(back)).status).to.equal(200);
    expect((await ended).exitCode).to.equal(0);
  });

  it('refuses an answer that names another issuer', async () => {
    const { back, ended } = await consent();
    back.searchParams.set('iss', 'https://elsewhere.example/auth');
    expect((await fetch(back)).status).to.equal(200);
    expect((await ended).output).to.include(`did not come from ${app.url}/auth`);
    expect([existsSync(file), await devices()]).to.eql([false, [null]]);
  });

  it('says so when the user declines', async () => {
    const { back, ended } = await consent('deny');
    expect((await fetch(back)).status).to.equal(200);
    const { exitCode, output } = await ended;
    expect([exitCode, existsSync(file)]).to.eql([1, false]);
    expect(output).to.include('access_denied');
  });

  it('keeps its tokens if the server cannot be told of a sign-out', async () => {
    await logIn();
    const broken = closing(await serve((_req, res) => res.writeHead(503).end()));
    writeFileSync(file, JSON.stringify({ ...saved(), revokeURL: broken.url }));
    expect([(await run('logout')).exitCode, existsSync(file)]).to.eql([1, true]);
  });

  it('signs in neither over plain HTTP nor at a server that is not Notes', async () => {
    const other = closing(await serve((_req, res) => res.end('{}')));
    expect((await run('login', 'http://notes.example')).output).to.include(
      'must start with https://',
    );
    expect((await run('login', other.url)).output).to.include('Notes is not at');
  });
});
