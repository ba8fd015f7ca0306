import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { Visitor } from '../support/http.js';
import { logIn, whoIs } from '../support/set-up-app.js';

describe('a request that runs in one process, during a sign-out in another', function () {
  this.timeout(60_000);
  const [children, urls] = [[], []];
  let folder;

  before(async () => {
    folder = mkdtempSync(join(tmpdir(), 'signin-renewal-'));
    const script = new URL('server.ts', import.meta.url);
    while (children.length < 2) {
      children.push(fork(script, [join(folder, 'data')], { execArgv: ['--import', 'tsx'] }));
      urls.push((await once(children.at(-1), 'message'))[0]);
    }
  });
  after(async () => {
    await Promise.all(children.map((child) => child.kill() && once(child, 'exit')));
    rmSync(folder, { recursive: true });
  });

  for (const shared of ['the SQLite store', 'cookie-session and singleUse']) {
    for (const [call, id] of Object.entries({ signIn: undefined, impersonate: 'bob' })) {
      it(`cannot call ${call}, with ${shared}`, async () => {
        const results = [];
        for (const path of ['/notes', '/logout']) {
          const ada = new Visitor(urls[0][shared]);
          await logIn(ada);
          const slow = ada.post('/slow', { json: { id } });
          await once(children[0], 'message');
          await ada.copy(urls[1][shared]).post(path);
          children[0].send('go on');
          results.push([(await slow).status, await whoIs(ada)]);
        }
        expect(results).to.eql([
          [200, id ?? 'ada'],
          [401, null],
        ]);
      });
    }
  }
});
