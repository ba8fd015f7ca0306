import { expect } from 'chai';
import { isURL } from '../../lib/core/urls.js';

describe('isURL', () => {
  it('gives the same answers however often it is asked', () => {
    const answers = new Set();
    for (let count = 0; count < 100_000; count++) answers.add(isURL('https://bücher.example'));
    expect([...answers, isURL('/path'), isURL('/path', 'https://a.example')]).to.eql([
      true,
      false,
      true,
    ]);
  });
});
