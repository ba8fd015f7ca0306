import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { LONG_MS, packed } from './project.js';
import { LIST, publicApiOf, UPDATE_COMMAND } from './public-api.js';

describe('the public API', function () {
  this.timeout(LONG_MS);
  let api;
  before(async () => {
    api = await publicApiOf(packed().folder);
  });

  it('has a doc comment for every name', () => {
    expect(api.undocumented).to.deep.equal([]);
  });

  it('is what the committed list says', () => {
    const advice = `The public API has changed. If that is meant: ${UPDATE_COMMAND}`;
    expect(api.text, advice).to.equal(readFileSync(LIST, 'utf8').replaceAll('\r\n', '\n'));
  });
});
