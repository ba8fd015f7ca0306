// Runs the app of Getting started as it is pasted, and again with the changes of each later step.
import { once } from 'node:events';
import { expect } from 'chai';
import { startMockProvider } from 'passport-signin/mock';
import { SMTPServer } from 'smtp-server';
import { pageOf } from '../strategies/pages.js';
import { startPostgres } from '../support/postgres.js';
import { runningProgram } from './programs.js';
import { signUp, submit, userOn, walkThroughPassword, walkThroughProvider } from './walk.js';

const { blockWith } = await pageOf('getting-started.md');
const program = blockWith('app.listen');
const settings = [...blockWith('> .env').matchAll(/echo "(\w+)=(.*?)" >/g)];
const env = Object.fromEntries(settings.map(([, name, value]) => [name, value.padEnd(64, '0')]));

function replaced(code, old, next) {
  const changed = code.replace(old, next);
  expect(changed, `${old}`).not.to.equal(code);
  return changed;
}

describe('Getting started', function () {
  this.timeout(90_000);

  describe('as it is pasted', () => {
    const app = runningProgram(() => ({ value: program, lang: 'ts', env }));

    it('signs up, adds a second factor and resets a password', () => walkThroughPassword(app));

    it('keeps a login through a restart, until its sign-out', async () => {
      const visitor = await signUp(app, 'bob@example.com');
      const id = await userOn(visitor);
      await app.restart();
      expect(await userOn(visitor)).to.equal(id);
      const [, action] = /action="(.*?)"/.exec((await visitor.get('/')).text);
      const copy = visitor.copy();
      await submit(visitor, action);
      expect([await userOn(visitor), await userOn(copy)]).to.eql([undefined, undefined]);
    });
  });

  describe('with guards, mail, providers and PostgreSQL', () => {
    let postgres, mock, smtp;
    before(async function () {
      postgres = await startPostgres(this);
      mock = await startMockProvider();
      smtp = new SMTPServer({
        authOptional: true,
        disabledCommands: ['STARTTLS'],
        disableReverseLookup: true,
        closeTimeout: 100,
        onData(stream, _session, done) {
          stream.on('data', (it) => (app.output += `${it}`.replaceAll('\r', ''))).on('end', done);
        },
      });
      await once(smtp.listen(0, '127.0.0.1'), 'listening');
    });

    const app = runningProgram(() => {
      const storage = blockWith('new Pool(') + blockWith('createTransport');
      let value = replaced(program, /const database = .*\n.*\n/, storage);
      value = replaced(
        value,
        '  database,',
        "database, sendMail, providers: ['google', 'github'],",
      );
      const mocks = JSON.stringify({ google: mock.google, github: mock.github });
      const providers = replaced(blockWith('GoogleStrategy'), 'profile:', `...${mocks}[name], $&`);
      value = replaced(value, 'const app =', `${providers}\n$&`);
      value = replaced(value, "app.get('/',", `${blockWith("'/billing'")}\n$&`);
      const SMTP_URL = `smtp://127.0.0.1:${smtp.server.address().port}`;
      return { value, lang: 'ts', env: { ...env, SMTP_URL, DATABASE_URL: postgres.url } };
    });
    after(() => Promise.all([postgres?.close(), mock?.close(), smtp?.close()]));

    it('sends its codes by SMTP, and prints none', async () => {
      await walkThroughPassword(app);
      expect(app.output).to.include('From: My app <hello@example.com>').and.not.include('Mail to');
    });

    it('signs in at both providers', async () => {
      const id = await walkThroughProvider(app, 'google');
      expect(await walkThroughProvider(app, 'github', 'octo')).not.to.equal(id);
    });

    it('guards a route, and asks for more on another', async () => {
      const asScript = { headers: { accept: 'application/json' } };
      expect((await app.visitor().get('/notes', asScript)).status).to.equal(401);
      const visitor = await signUp(app, 'bob@example.com');
      expect((await visitor.get('/notes', asScript)).status).to.equal(404);
      const { json } = await visitor.get('/billing', asScript);
      expect(json.code).to.equal('reauthentication_required');
    });
  });
});
