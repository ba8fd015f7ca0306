import { expect } from 'chai';
import * as library from 'passport-signin';
import { ProviderStrategy } from '../../../strategies/base/provider-strategy.js';
import { sharingRsaKeys } from '../../support/shared-keys.js';
import { apple } from './dialects/apple.js';
import { customOAuth1, customOAuth2 } from './dialects/custom.js';
import { discord } from './dialects/discord.js';
import { facebook } from './dialects/facebook.js';
import { foursquare } from './dialects/foursquare.js';
import { instagram } from './dialects/instagram.js';
import { line } from './dialects/line.js';
import { linkedin } from './dialects/linkedin.js';
import { microsoft } from './dialects/microsoft.js';
import { github, gitlab, google, oidc } from './dialects/mocked.js';
import { pinterest } from './dialects/pinterest.js';
import { tumblr, tumblrOAuth1 } from './dialects/tumblr.js';
import { twitterOAuth1, x } from './dialects/x.js';
import { zalo } from './dialects/zalo.js';
import { behavesAsAProvider } from './support/suite.js';

const SUBJECTS = [
  ...[google, github, gitlab, oidc, apple, discord, facebook, foursquare, instagram, line],
  ...[linkedin, microsoft, pinterest, tumblr, x, zalo, customOAuth2],
  ...[twitterOAuth1, tumblrOAuth1, customOAuth1],
];

describe('every provider', () => {
  sharingRsaKeys();

  it('is in this suite', () => {
    const exported = Object.values(library).filter(
      (it) => it.prototype instanceof ProviderStrategy,
    );
    expect(SUBJECTS.map(({ Strategy }) => Strategy)).to.have.members(exported);
  });

  for (const subject of SUBJECTS) describe(subject.name, () => behavesAsAProvider(subject));
});
