import { createHash, X509Certificate } from 'node:crypto';
import { expect } from 'chai';
import { jwtVerify } from 'jose';
import { MicrosoftStrategy } from 'passport-signin';
import { codeOf } from '../../support/app.js';
import { keyWithCertificate } from '../../support/certificate.js';
import { closingAfterEach } from '../../support/http.js';
import { CONTOSO, entra, HOST, microsoft, SUB } from './dialects/microsoft.js';
import { CLIENT, PUBLISHED_KEY, signedByKey } from './support/oauth2.js';
import { startSite } from './support/site.js';

const PERSONAL = '9188040d-6c67-4c5b-b112-36a304b66dad';
const FABRIKAM = '0b5e1a2c-3d4f-4a6b-8c7d-9e0f1a2b3c4d';
const DOMAIN = 'contoso.onmicrosoft.com';
const issuerOf = (tid) => `${HOST}/${tid}/v2.0`;

describe('MicrosoftStrategy', () => {
  const closing = closingAfterEach();
  const open = async (options, dialect) =>
    closing(await startSite(microsoft, options, { dialect }));

  /** The key, or else the code of the refusal. */
  async function outcome(options, dialect) {
    const reply = await (await open(options, dialect)).signIn();
    return reply.json.user?.id ?? codeOf(reply);
  }

  /** A domain's configuration names its tenant's GUID everywhere. */
  function atDomain(tid, issuer = issuerOf(CONTOSO)) {
    const dialect = entra({ tenant: CONTOSO, tid });
    const { authorization, token, jwks } = dialect.urls;
    const metadata = {
      issuer,
      authorization_endpoint: authorization,
      token_endpoint: token,
      jwks_uri: jwks,
    };
    const url = `${HOST}/${DOMAIN}/v2.0/.well-known/openid-configuration`;
    return { ...dialect, routes: [['discovery', 'GET', url, () => [200, metadata]]] };
  }

  for (const [tenant, admitted] of Object.entries({
    common: [CONTOSO, FABRIKAM, PERSONAL],
    organizations: [CONTOSO, FABRIKAM],
    consumers: [PERSONAL],
    [CONTOSO]: [CONTOSO],
    [DOMAIN]: [CONTOSO],
  })) {
    it(`admits only the accounts that "${tenant}" stands for, each under its tenant`, async () => {
      for (const tid of [CONTOSO, FABRIKAM, PERSONAL]) {
        const dialect = tenant === DOMAIN ? atDomain(tid) : entra({ tenant, tid });
        expect(await outcome({ tenant }, dialect), tid).to.equal(
          admitted.includes(tid) ? `microsoft:${tid}:${SUB}` : 'token_invalid',
        );
      }
    });
  }

  it('takes a GUID in upper case', async () => {
    const key = await outcome({ tenant: CONTOSO.toUpperCase() }, entra({ tenant: CONTOSO }));
    expect(key).to.equal(microsoft.expected.key);
  });

  it("admits nobody when a domain's issuer stands for every tenant", async () => {
    const dialect = atDomain(FABRIKAM, issuerOf('{tenantid}'));
    expect(await outcome({ tenant: DOMAIN }, dialect)).to.equal('token_invalid');
  });

  for (const [fault, claims] of Object.entries({
    'no tenant': { tid: undefined },
    "a tenant other than its issuer's": { tid: FABRIKAM },
    'a tenant that is no GUID': { tid: 'common', iss: issuerOf('common') },
    'the template for an issuer': { tid: '{tenantid}', iss: issuerOf('{tenantid}') },
    'an issuer on another host': { iss: `https://login.example/${CONTOSO}/v2.0` },
    'a v1 issuer': { iss: `https://sts.windows.net/${CONTOSO}/` },
  })) {
    it(`refuses a token with ${fault}`, async () => {
      // A key without an issuer, so that the token's own check is what refuses.
      const dialect = { ...entra({ claims }), keys: [PUBLISHED_KEY] };
      expect(await outcome({}, dialect)).to.equal('token_invalid');
    });
  }

  it('honours the issuer that a key is bound to', async () => {
    const keys = [{ ...PUBLISHED_KEY, issuer: issuerOf(PERSONAL) }];
    const personal = await outcome({}, { ...entra({ tid: PERSONAL }), keys });
    expect(personal).to.equal(`microsoft:${PERSONAL}:${SUB}`);
    expect(await outcome({}, { keys })).to.equal('token_invalid');
  });

  it('refuses a token that does not name its key, whose issuer is then unknown', async () => {
    const keys = [{ ...PUBLISHED_KEY, issuer: issuerOf(PERSONAL) }];
    const sign = (claims) => signedByKey(claims, {});
    expect(await outcome({}, { keys, sign })).to.equal('token_invalid');
  });

  it('checks an `iss` in the callback by the same rules', async () => {
    const from = (tid) => ({
      ...entra({ tenant: 'organizations' }),
      callbackExtras: () => ({ iss: issuerOf(tid) }),
    });
    const options = { tenant: 'organizations' };
    expect(await outcome(options, from(CONTOSO))).to.equal(microsoft.expected.key);
    expect(await outcome(options, from(PERSONAL))).to.equal('issuer_mismatch');
  });

  it('calls an address verified only with `xms_edov`', async () => {
    for (const [claims, emailVerified] of [
      [{ xms_edov: true }, true],
      [{ xms_edov: '1' }, true],
      [{ xms_edov: false }, false],
      [{ xms_edov: '0' }, false],
      [{ email_verified: true }, false],
    ]) {
      const site = await open({ profile: true }, entra({ claims }));
      await site.signIn();
      expect(site.identity.profile).to.include({ emailVerified });
    }
  });

  it("names the scopes again in a refresh only if they include an API's", async () => {
    const api = 'https://contoso.example/notes/read';
    const dialect = { scopes: ['openid', 'offline_access', api] };
    for (const [scope, sent] of [
      ['offline_access', null],
      [`offline_access ${api}`, `openid offline_access ${api}`],
    ]) {
      const site = await open({ scope, tokens: true }, dialect);
      await site.signIn();
      await site.client.refresh(site.identity.tokens.refreshToken);
      expect(new URLSearchParams(site.calls.at(-1).body).get('scope')).to.equal(sent);
    }
  });

  it("proves itself by a certificate, in the form that Microsoft's documentation gives", async function () {
    const { privateKey, certificate } = keyWithCertificate(this);
    const { publicKey, raw } = new X509Certificate(certificate);
    async function isClient({ form, headers }) {
      const { protectedHeader } = await jwtVerify(form.client_assertion, publicKey, {
        algorithms: ['PS256'],
        typ: 'JWT',
        audience: `${HOST}/${CONTOSO}/oauth2/v2.0/token`,
        issuer: CLIENT.clientID,
        subject: CLIENT.clientID,
        requiredClaims: ['jti', 'nbf', 'exp'],
      });
      expect({ ...form, ...headers }).not.to.have.any.keys('client_secret', 'authorization');
      return protectedHeader['x5t#S256'] === createHash('sha256').update(raw).digest('base64url');
    }
    const options = { tenant: CONTOSO, clientSecret: undefined, privateKey, certificate };
    expect(await outcome(options, { ...entra({ tenant: CONTOSO }), isClient })).to.equal(
      microsoft.expected.key,
    );
  });

  it('needs a secret, or a key that it can name', function () {
    const { privateKey } = keyWithCertificate(this);
    const create = (options) => () =>
      new MicrosoftStrategy(
        { clientID: 'id', callbackURL: 'https://app.example/cb', ...options },
        (identity) => identity,
      );
    expect(create({})).to.throw(/"clientSecret" is missing/);
    expect(create({ privateKey })).to.throw(/"certificate" is needed/);
    expect(create({ privateKey, keyID: 'thumbprint' })).not.to.throw();
  });

  it("keeps another cloud's keys apart, and its tokens from the public one", async () => {
    const host = 'https://login.microsoftonline.us';
    const site = await open({ baseURL: `${host}/`, tokens: true }, entra({ host }));
    await site.signIn();
    expect(site.identity.key).to.equal(`microsoft@login.microsoftonline.us:${CONTOSO}:${SUB}`);
    const error = await site.errorOf(site.client.fetchProfile(site.identity.tokens));
    expect(error.code).to.equal('misconfigured');
    expect(await outcome({ baseURL: HOST })).to.equal(microsoft.expected.key);
  });

  it("gives the tenant's sign-out URL", async () => {
    const { client } = await open({ tenant: CONTOSO });
    expect(await client.signOutURL()).to.include(`${HOST}/${CONTOSO}/oauth2/v2.0/logout?`);
  });

  for (const tenant of [undefined, '', 'contoso', 'common/../x', `${HOST}/common`]) {
    it(`refuses the tenant ${JSON.stringify(tenant)} at construction`, () => {
      const options = { ...CLIENT, callbackURL: 'https://app.example/cb', tenant };
      expect(() => new MicrosoftStrategy(options, (identity) => identity)).to.throw(/"tenant"/);
    });
  }
});
