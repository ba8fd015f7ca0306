import { expect } from 'chai';
import { closingAfterEach, serve } from '../support/http.js';
import { runExample } from './notes-support.js';

describe('an example that cannot have its port', function () {
  this.timeout(60_000);
  const closing = closingAfterEach();

  async function lastWordsOf(name, PORT) {
    const { output, exitCode } = closing(await runExample(name, { env: { PORT } }));
    expect(exitCode).to.equal(1);
    return output;
  }

  for (const name of ['library', 'spa']) {
    it(`says in one line that the port is taken (${name})`, async () => {
      const { port } = closing(await serve(() => {}));
      expect(await lastWordsOf(name, String(port))).to.equal(
        `Port ${port} is taken. Stop the program that uses it, or set PORT to another number.\n`,
      );
    });
  }

  it('says in one line that PORT is no port', async () => {
    expect(await lastWordsOf('spa', 'eighty')).to.match(/^Port eighty cannot be used.*65535\.\n$/);
  });
});
