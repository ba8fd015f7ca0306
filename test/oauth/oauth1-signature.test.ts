import { expect } from 'chai';
import { authorizationHeader, signatureOf } from '../../lib/oauth/oauth1-signature.js';
import { isSigned } from '../strategies/providers/support/oauth1.js';

const PRINTER = ['dpf43f3p2l4k3l03', 'kd94hf93k423kf44'];

// The credentials are the published dummies of RFC 5849 and of X's guide to signatures.
const VECTORS = {
  'RFC 5849 1.2, the request token': {
    call: { method: 'POST', url: 'https://photos.example.net/initiate' },
    consumer: PRINTER,
    oauth: {
      oauth_timestamp: '137131200',
      oauth_nonce: 'wIjqoS',
      oauth_callback: 'http://printer.example.com/ready',
    },
    signature: '74KNZJeDHnMBp0EMJ9ZHt/XKycU=',
  },
  'RFC 5849 1.2, the access token': {
    call: { method: 'POST', url: 'https://photos.example.net/token' },
    consumer: PRINTER,
    tokenSecret: 'hdhd0244k9j7ao03',
    oauth: {
      oauth_token: 'hh5s93j4hdidpola',
      oauth_timestamp: '137131201',
      oauth_nonce: 'walatlh',
      oauth_verifier: 'hfdp7dh39dks9884',
    },
    signature: 'gKgrFCywp7rO0OXSjdot/IHF7IU=',
  },
  'RFC 5849 1.2, the photo': {
    call: {
      method: 'GET',
      url: 'http://photos.example.net/photos?file=vacation.jpg&size=original',
    },
    consumer: PRINTER,
    tokenSecret: 'pfkkdhi9sl3r4s00',
    oauth: { oauth_token: 'nnch734d00sl2jdk', oauth_timestamp: '137131202', oauth_nonce: 'chapoH' },
    signature: 'MdpQcU8iPSUjWoN/UDMsK2sui9I=',
  },
  'RFC 5849 3.4.1, with erratum 2550': {
    call: {
      method: 'POST',
      url: 'http://example.com/request?b5=%3D%253D&a3=a&c%40=&a2=r%20b',
      form: new URLSearchParams('c2&a3=2+q'),
    },
    consumer: ['9djdj82h48djs9d2', 'j49sk3j29djd'],
    tokenSecret: 'dh893hdasih9',
    oauth: {
      oauth_token: 'kkk9d7dh3k39sjv7',
      oauth_timestamp: '137131201',
      oauth_nonce: '7d8f3e4a',
    },
    signature: 'r6/TJjbCOr97/+UU0NsvSne7s5g=',
  },
  "X's guide": {
    call: {
      method: 'POST',
      url: 'https://api.x.com/1.1/statuses/update.json?include_entities=true',
      form: { status: 'Hello Ladies + Gentlemen, a signed OAuth request!' },
    },
    consumer: ['xvz1evFS4wEEPTGEFPHBog', 'kAcSOqF21Fu85e7zjz7ZN2U4ZRhfV3WpwPAoE3Z7kBw'],
    tokenSecret: 'LswwdoUaIvS8ltyTt5jkRh4J50vUPVVHtR2YPi5kE',
    oauth: {
      oauth_token: '370773112-GmHxMAgYyLbNEtIKZeRNFsMKPR9EyMZeS9weJAEb',
      oauth_timestamp: '1318622958',
      oauth_nonce: 'kYjzVBB8Y0ZFabxSWbWovY3uYSQ2pTgmZeNu2VS4cg',
      oauth_version: '1.0',
    },
    signature: 'Ls93hJiZbQ3akF3HF3x1Bz8/zU4=',
  },
};

function inputsOf({ call, consumer: [key, consumerSecret], tokenSecret, oauth }) {
  const params = { oauth_consumer_key: key, oauth_signature_method: 'HMAC-SHA1', ...oauth };
  return [call, params, { consumerSecret, tokenSecret }];
}

describe('OAuth 1.0a signatures', () => {
  for (const [name, vector] of Object.entries(VECTORS)) {
    it(`match ${name}`, () => {
      expect(signatureOf(...inputsOf(vector))).to.equal(vector.signature);
    });
  }

  it("are checked by a stand-in that agrees with the vectors, and minds the token's secret", () => {
    for (const vector of Object.values(VECTORS)) {
      const { call, consumer, tokenSecret } = vector;
      const received = {
        method: call.method,
        url: new URL(call.url),
        formText: String(new URLSearchParams(call.form)),
        headers: { authorization: authorizationHeader(...inputsOf(vector)) },
      };
      expect(isSigned(received, { secret: consumer[1], tokenSecret })).to.equal(true);
      expect(isSigned(received, { secret: consumer[1], tokenSecret: 'other' })).to.equal(false);
    }
  });

  it('ignore the case of method and host, a default port and a fragment', () => {
    const vector = VECTORS['RFC 5849 1.2, the photo'];
    const url = 'HTTP://Photos.Example.NET:80/photos?size=original&file=vacation.jpg#top';
    const inputs = inputsOf({ ...vector, call: { method: 'get', url } });
    expect(signatureOf(...inputs)).to.equal(vector.signature);
  });

  it('are the two encoded secrets under PLAINTEXT', () => {
    const call = { method: 'POST', url: 'https://photos.example.net/token' };
    const oauth = { oauth_signature_method: 'PLAINTEXT' };
    expect(signatureOf(call, oauth, { consumerSecret: 'a&b' })).to.equal('a%26b&');
    expect(authorizationHeader(call, oauth, { consumerSecret: 'a', tokenSecret: 'b$!' })).to.equal(
      'OAuth oauth_signature_method="PLAINTEXT", oauth_signature="a%26b%2524%2521"',
    );
  });
});
