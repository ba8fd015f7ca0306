import { expect } from 'chai';
import { decideLogin, withNewFactor } from '../../lib/login/evidence.js';

const now = 5000;
const [tie, oldTie] = [{ sid: 'new' }, { sid: 'old' }];
const remember = { usual: 60 };
const lasting = { loginId: 'one', methods: ['local', 'totp'], tie: oldTie, remember };
const strong = { ...lasting, at: 1000, secondFactor: true, addedFactor: true };
const record = { ...strong, stamp: 'old' };
const actor = { id: 'eve', record, until: 9000 };
const acted = { loginId: 'two', since: 2000, methods: [], stamp: 'theirs', actor };

const EXISTING = {
  'no login': undefined,
  'a checked login': { state: 'checked', record },
  'a wiped login': { state: 'wiped', record },
  'an unchecked login': { state: 'unchecked', record },
  'a checked impersonation': { state: 'checked', record: acted },
  'a wiped impersonation': { state: 'wiped', record: acted },
  'an unchecked impersonation': { state: 'unchecked', record: acted },
};

const decision = (isFresh, needsSession) => (record, secondFactor) => ({
  record,
  secondFactor,
  isFresh,
  needsSession,
});
const [fresh, recognised] = [decision(true, false), decision(false, false)];
const [finished, goingOn] = [decision(true, true), decision(false, true)];

/** The row of evidence that stands by itself. */
const always = (expected, withNoLogin = expected) =>
  Object.fromEntries(
    Object.entries(EXISTING).map(([name, existing]) => [name, existing ? expected : withNoLogin]),
  );

/** The row of evidence that only renews a login, if there is one. */
const renewing = (withNoLogin, secondFactor = 'asked') => ({
  ...always(goingOn(acted, 'skipped'), withNoLogin),
  'a checked login': goingOn(strong, 'skipped'),
  'a wiped login': goingOn(strong, secondFactor),
  'an unchecked login': goingOn({ ...lasting, since: 1000 }, secondFactor),
});

const proof = { kind: 'proof', method: 'local' };
const proved = { at: now, methods: ['local'], tie };
const first = { methods: ['oidc'], stamp: 'first', tie: oldTie };
const second = { kind: 'second_factor', method: 'totp', first };
const both = { ...first, methods: ['oidc', 'totp'], secondFactor: true };
const called = { at: now, methods: [], tie };
const old = { since: now, methods: [], tie };

/** The evidence, what it gives with each existing login, and whether the login is stored. */
const TABLE = {
  'a proof': [proof, always(fresh(proved, 'asked'), fresh(proved, 'asked_unless_trusted'))],
  'an excepted proof': [{ ...proof, isExempt: true }, always(fresh(proved, 'skipped'))],
  'a proof of both factors': [
    { ...proof, isTwoFactor: true },
    always(fresh({ ...proved, secondFactor: true }, 'skipped')),
  ],
  'a second factor': [second, always(finished({ ...both, at: now }, 'skipped'))],
  'a second factor after a token': [
    { ...second, first: { ...first, isOld: true } },
    always(goingOn({ ...both, since: now }, 'skipped')),
  ],
  'a token': [
    { kind: 'token', method: 'jwt' },
    renewing(recognised({ ...old, methods: ['jwt'] }, 'asked')),
  ],
  'an excepted token': [
    { kind: 'token', isExempt: true },
    renewing(recognised(old, 'skipped'), 'skipped'),
  ],
  'a call': [{ kind: 'call' }, renewing(fresh(called, 'asked_unless_trusted'))],
  'a call that skips the second factor': [
    { kind: 'call', isExempt: true },
    renewing(fresh(called, 'skipped'), 'skipped'),
  ],
  'a call that stores nothing': [{ kind: 'call' }, renewing(recognised(old, 'asked')), false],
  'an impersonation': [
    { kind: 'impersonation', actor },
    always(goingOn({ since: now, methods: [], remember, actor }, 'skipped')),
  ],
  'the end of an impersonation': [
    { kind: 'end_of_impersonation', actor },
    always(goingOn(record, 'skipped')),
  ],
};

describe('decideLogin', () => {
  for (const [title, [evidence, row, isStored = true]] of Object.entries(TABLE)) {
    for (const [name, existing] of Object.entries(EXISTING)) {
      it(`decides on ${title}, with ${name}`, () => {
        const given = [evidence, { now, isStored, existing, providerSession: tie }];
        const copy = structuredClone(given);
        expect(decideLogin(...given)).to.eql(row[name]);
        expect(given).to.eql(copy);
      });
    }
  }

  it('counts the lifetime of an unchecked login from its `since`, or else from now', () => {
    const sinceOf = (record) => {
      const existing = { state: 'unchecked', record };
      return decideLogin({ kind: 'call' }, { now, isStored: true, existing }).record.since;
    };
    expect([sinceOf({ since: 7 }), sinceOf({})]).to.eql([7, now]);
  });
});

describe('withNewFactor', () => {
  const login = Object.freeze({ at: 1000, methods: Object.freeze(['local']), stamp: 'old' });

  it('counts a factor that was given, and leaves the time alone', () => {
    const expected = { ...login, methods: ['local', 'totp'], secondFactor: true };
    expect(withNewFactor(login, 'totp', true)).to.eql(expected);
    expect(withNewFactor(expected, 'totp', true)).to.eql(expected);
    expect(withNewFactor({}, 'totp', true)).to.eql({ methods: ['totp'], secondFactor: true });
  });

  it('only notes a factor that was not given', () => {
    expect(withNewFactor(login, 'passkey', false)).to.eql({ ...login, addedFactor: true });
  });
});
