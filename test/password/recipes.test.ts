import crypto from 'node:crypto';
import argon2 from '@node-rs/argon2';
import Database from 'better-sqlite3';
import { expect } from 'chai';
import * as library from 'passport-signin';
import { closingAfterEach } from '../support/http.js';
import { logIn, startSetUpApp, whoIs } from '../support/set-up-app.js';
import { blocksOf, run } from './pages.js';
import { PASSWORD } from './support.js';

const blockWith = await blocksOf('imported-hashes.md');
const RECIPES = ['tutorial', 'passlib', 'argon2', 'keycloak', 'firebase'];
/** From the example in the README of github.com/firebase/scrypt. */
const env = {
  FIREBASE_SIGNER_KEY:
    'jxspr8Ki0RYycVU8zykbdLGjFQ3McFUH0uiiTvC8pVMXAn210wjLNmdZJzxUECKbm0QsEmYUSDzZvpjeJ9WmXA==',
  FIREBASE_SALT_SEPARATOR: 'Bw==',
};
const recipesWith = (modules) =>
  Object.assign({}, ...RECIPES.map((name) => run(blockWith(`function ${name}`), { env }, modules)));

const hex = (text) => Buffer.from(text, 'hex');
const row = (passwordHash) => ({ passwordHash });
const credential = (algorithm, hashIterations, salt, value, additionalParameters = {}) => ({
  secretData: JSON.stringify({ value, salt, additionalParameters: {} }),
  credentialData: JSON.stringify({ hashIterations, algorithm, additionalParameters }),
});

/**
 * Each was made by the package that it names, from the password "correct horse". Those with a
 * password of their own are published examples.
 */
const VECTORS = {
  Firebase: [
    'firebase',
    {
      salt: '42xEC+ixf3L2lw==',
      hash: 'lSrfV15cpx95/sZS2W9c9Kp6i/LVgQNDNC/qzrCnh1SAyZvqmZqAjTdn3aoItz+VHjoZilo78198JAdRuid5lQ==',
    },
    'user1password',
  ],
  "Keycloak's PBKDF2": [
    'keycloak',
    credential(
      'pbkdf2-sha256',
      27_500,
      'Td6XuopYK6JNfUnIlqYMOQ==',
      'ZXVC08Hf4jBOoYzVoNWYjQijsMC2oc/OUa9LciiIJ/1XHPF/qPiY1DqwLLDN2hYFmf/1kApkveD8/Pr7GVqjgw==',
    ),
    'RdaRfqP7Y89vy2',
  ],
  "Keycloak's argon2": [
    'keycloak',
    credential(
      'argon2',
      5,
      'RJ0aLMQ2qKbZuROs7qQhcA==',
      'BuViHNDGmCq80fvpty/QoggTI8NSt0CuNDGgeoa5f5A=',
      { hashLength: ['32'], memory: ['7168'], type: ['id'], version: ['1.3'], parallelism: ['1'] },
    ),
    'iceberg',
  ],
  'passport-local-mongoose 9': [
    'mongoose',
    {
      salt: '38003d13075001c69e60da99eb3bd6b2b4ab8b2a5861b55870d8967729599383',
      // The first 64 of 1,024 digits.
      hash: '86b6125887cc5258ecff3e2c258fc018c62dca62271639b0b51ba36835779d54',
    },
  ],
  'passport-local-mongoose 1': [
    'mongooseWithSha1',
    {
      salt: '3655c33332cb0186ac33510f179731722a313dacf8649966e19d4f70ca9e3f80',
      hash: 'bdadfc2f8aed617b9242585c37f64d1375521f66e88b7a9aa77ceb8976c866d9',
    },
  ],
  "Passport's tutorial": [
    'tutorial',
    {
      salt: hex('8065f2faf026e6dde7fcdac48b16c002'),
      hashed_password: hex('8e1e4e246e6cc5d4bccffa1b023be02aa26ab9e2a0e22f159a1c19a35795e24a'),
    },
  ],
  "Django's PBKDF2": [
    'django',
    row(
      'pbkdf2_sha256$1000000$SfKM0FwTqGLNMCLPl5wHeY$AZ1+DaKGtWp+l9jQPob/qOSsNEye3tD2We/G8Fr4Y1s=',
    ),
  ],
  "Django's argon2": [
    'argon2',
    row(
      'argon2$argon2id$v=19$m=102400,t=2,p=8$c1lXaEhqM3JNWWcyY3lsd0hUSEdGcA$AsNMwg93gHDWhpTgQ/8lb49iS0P6qFBpUagIWSZ09WM',
    ),
  ],
  "Django's scrypt": [
    'djangoScrypt',
    row(
      'scrypt$16384$bL4g8OidkP7yX7WZp8PXDO$8$5$9kzRGML+CWWJrAnpzNtbg6dJZNYTQQfG8FkK71yOl213ebU9cfoPZDO6lrgDW0/zF6B9ACxTb2bawmyWC4pTHw==',
    ),
  ],
  argon2: [
    'argon2',
    row(
      '$argon2id$v=19$m=65536,t=3,p=4$Wk0o3BcxkYa4aCIh4EyNcw$TXD358Pxpr4QyQelwMO2NkpJ6FialjS0NinfvauBRN8',
    ),
  ],
  "passlib's scrypt": [
    'passlib',
    row('$scrypt$ln=16,r=8,p=1$rxUihBBCKCXE2Pv/P6e0Ng$YqeWngqm0O94SWagRwQqb1w9aqeU27IQy//ATPqqWGk'),
  ],
  'Better Auth': [
    'betterAuth',
    row(
      'ee2ea67cef18e1ff6749b7a13d1a22e5:0e6dc63b193110fac1ebff87af6e6544574f9e968f124a74f0a97f9d7b2b37edb5aef73cf0746c85661285b6e651574755f56b885d266eab12c1fa2adfa67817',
    ),
  ],
  'Lucia 3': [
    'betterAuth',
    row(
      '5ff4177b418193f91b8d777c50ebbe51:404c4fde30b3a78fc021325f318f051b5de6c422565e528feca89f3a4ffb0801416be05db6525f8eaf43c063b7ac481832408b101c8b447408e43b0aaaa321fa',
    ),
  ],
  'Lucia 2': [
    'betterAuth',
    row(
      's2:86mhhda5ceuydfzu:35804f44d2f523808498364de9c482435439dd1abc6869dfc988b9929a40a4bcb7d440d92527d5088382437eb5f1fadfbb2d41ee670ed035dd07eec6cd4c1655',
    ),
  ],
};

describe('the recipes for imported hashes', () => {
  const closing = closingAfterEach();
  let recipes;
  before(function () {
    this.timeout(60_000);
    recipes = recipesWith({});
    const withSha1 = blockWith('function tutorial').replace("'hex'), 'sha256')", "'hex'), 'sha1')");
    recipes.mongooseWithSha1 = run(withSha1).mongoose;
  });

  /** The page's first block, in an app whose stamp is the hash, at the lowest cost. */
  async function start(matches, columns) {
    const db = closing(new Database(':memory:'));
    db.exec(
      'CREATE TABLE users (id, passwordHash, salt, hash, hashed_password, secretData, credentialData)',
    );
    const names = Object.keys(columns);
    db.prepare(
      `INSERT INTO users (id, ${names}) VALUES ('ada', ${names.map((it) => `@${it}`)})`,
    ).run(columns);
    const get = (id) => db.prepare('SELECT * FROM users WHERE id = ?').get(id);
    const options = { stampOf: (user) => user.passwordHash };
    const app = closing(await startSetUpApp({ users: { get }, options }));

    class LocalStrategy extends library.LocalStrategy {
      constructor(options) {
        super({ ...options, cost: 4 });
      }
    }
    const given = { db, matches, passport: app.passport, users: { byName: get } };
    run(blockWith('new LocalStrategy'), given, { 'passport-signin': { LocalStrategy } });
    return { app, stored: () => get('ada').passwordHash };
  }

  for (const [source, [recipe, columns, password = PASSWORD]] of Object.entries(VECTORS)) {
    it(`${source}: signs in, becomes bcrypt, and signs in again`, async () => {
      let asked = 0;
      const { app, stored } = await start(
        (...args) => (asked++, recipes[recipe](...args)),
        columns,
      );
      const wrong = await logIn(app.client(), 'ada', { password: 'Correct horse' });
      expect(wrong.json.code).to.equal('bad_credentials');

      for (const visitor of [app.client(), app.client()]) {
        await logIn(visitor, 'ada', { password });
        expect(await whoIs(visitor)).to.equal('ada');
        expect(stored()).to.match(/^\$2b\$04\$.{53}$/);
      }
      expect(asked).to.equal(2);
    });
  }

  it("reads the whole 512 bytes of passport-local-mongoose's hash", async () => {
    const { salt } = VECTORS['passport-local-mongoose 9'][1];
    const hash = crypto.pbkdf2Sync(PASSWORD, salt, 25_000, 512, 'sha256').toString('hex');
    expect(await recipes.mongoose(PASSWORD, { salt, hash })).to.equal(true);
  });

  it("reads Keycloak's other kinds of PBKDF2 and Argon2", async () => {
    const salt = Buffer.alloc(16, 7);
    const settings = {
      algorithm: 1,
      version: 0,
      memoryCost: 64,
      timeCost: 2,
      parallelism: 2,
      salt,
    };
    const named = { type: ['i'], version: ['1.0'], memory: ['64'], parallelism: ['2'] };
    for (const [algorithm, hash, parameters] of [
      ['pbkdf2', crypto.pbkdf2Sync(PASSWORD, salt, 2, 64, 'sha1')],
      ['pbkdf2-sha512', crypto.pbkdf2Sync(PASSWORD, salt, 2, 64, 'sha512')],
      ['argon2', await argon2.hashRaw(PASSWORD, settings), named],
    ]) {
      const user = credential(
        algorithm,
        2,
        salt.toString('base64'),
        hash.toString('base64'),
        parameters,
      );
      expect(await recipes.keycloak(PASSWORD, user), algorithm).to.equal(true);
    }
  });

  it('normalises the password as Better Auth does', async () => {
    expect(await recipes.betterAuth('ｃorrect horse', VECTORS['Better Auth'][1])).to.equal(true);
  });

  it('tries several kinds in turn', async () => {
    const { matches } = run(`export ${blockWith('const matches')}`, recipes);
    expect(await matches(PASSWORD, VECTORS.argon2[1])).to.equal(true);
    expect(await matches(PASSWORD, row(null))).to.equal(false);
  });

  describe('give false without hashing', () => {
    let unable;
    before(() => {
      const fail = () => expect.fail('It began to hash.');
      unable = recipesWith({
        'node:crypto': { ...crypto, pbkdf2: fail, scrypt: fail },
        '@node-rs/argon2': { ...argon2, verify: fail, hashRaw: fail },
      });
    });

    it("for a user with no password, or with another recipe's hash", async () => {
      for (const [name, recipe] of Object.entries(unable)) {
        const others = Object.values(VECTORS).filter(
          ([its, it]) => its !== name && it.passwordHash,
        );
        const none = [
          {},
          { passwordHash: null, salt: null, hash: null },
          row(''),
          row('!unusable'),
        ];
        for (const user of [...none, ...others.map(([, it]) => it)]) {
          expect(await recipe(PASSWORD, user), name).to.equal(false);
        }
      }
    });

    it('for a Keycloak hash that is too costly, empty or of an unknown kind', async () => {
      for (const [kind, column, part, changed] of [
        ['PBKDF2', 'credentialData', '27500', '3000001'],
        ['PBKDF2', 'credentialData', 'pbkdf2-sha256', 'md5-crypt'],
        ['PBKDF2', 'secretData', /ZXVC[^"]+/, ''],
        ['argon2', 'credentialData', '7168', '262145'],
        ['argon2', 'credentialData', ':5', ':11'],
        ['argon2', 'credentialData', '["1"]', '["17"]'],
      ]) {
        const [, user, password] = VECTORS[`Keycloak's ${kind}`];
        const altered = { ...user, [column]: user[column].replace(part, changed) };
        expect(await unable.keycloak(password, altered)).to.equal(false);
      }
    });

    for (const [source, part, changed] of [
      ["Django's PBKDF2", '1000000', '3000001'],
      ["Django's PBKDF2", '1000000', '9'.repeat(400)],
      ["Django's PBKDF2", /[^$]+$/, '='],
      ["Django's scrypt", '16384', '1048576'],
      ["Django's scrypt", '$8$5$', '$8$500$'],
      ["Django's scrypt", '$8$5$', '$0$500$'],
      ["Django's scrypt", /[^$]+$/, '='],
      ["Django's scrypt", /[^$]+$/, 'A'.repeat(10_000)],
      ["passlib's scrypt", 'ln=16', 'ln=19'],
      ["passlib's scrypt", 'ln=16,r=8', 'ln=9999,r=0'],
      ['argon2', 'm=65536', 'm=262145'],
      ['argon2', 't=3', 't=11'],
      ['argon2', 'p=4', 'p=17'],
    ]) {
      it(`for ${source} with ${changed.slice(0, 12)} in place of ${part}`, async () => {
        const [recipe, { passwordHash }] = VECTORS[source];
        const user = row(passwordHash.replace(part, () => changed));
        expect(await unable[recipe](PASSWORD, user)).to.equal(false);
      });
    }
  });
});
