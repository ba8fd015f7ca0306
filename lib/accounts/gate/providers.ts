// What is known about the providers on offer. Their strategies are registered after
// `createAccounts`, so they are looked up when they are needed.
import { fieldsOf } from '../../core/values.js';
import type { PassportAdapter } from '../../hosts/index.js';
import { BaseClient } from '../../oauth/client.js';
import type { ProviderOption, Settings } from '../flows/settings.js';

const LABELS = new Map(
  'Apple Discord Facebook Foursquare GitHub GitLab Google Instagram LINE LinkedIn Microsoft Pinterest Tumblr X Zalo'
    .split(' ')
    .map((label) => [label.toLowerCase(), label]),
);

/** These check an address before they call it verified. A server of one's own may not. */
const TRUSTED = ['google', 'github', 'gitlab', 'apple'];

export function labelOf({ providers }: Settings, name: string): string {
  return providers.find((it) => it.name === name)?.label ?? LABELS.get(name) ?? name;
}

export function trustsEmail(
  passport: PassportAdapter,
  { name, trustEmail }: ProviderOption,
): boolean {
  return trustEmail ?? TRUSTED.includes(clientOf(passport, name)?.publicProvider ?? '');
}

/** The provider whose keys begin as this one does. Another package's keys begin with its name. */
export function providerOfKey(
  passport: PassportAdapter,
  { providers }: Pick<Settings, 'providers'>,
  key: string,
): ProviderOption | undefined {
  const prefixOf = ({ name }: ProviderOption): string =>
    `${clientOf(passport, name)?.keyPrefix ?? name}:`;
  return providers
    .filter((provider) => key.startsWith(prefixOf(provider)) && key !== prefixOf(provider))
    .sort((one, other) => prefixOf(other).length - prefixOf(one).length)[0];
}

function clientOf(passport: PassportAdapter, name: string): BaseClient | undefined {
  const { client } = fieldsOf(passport.strategyNamed(name));
  return client instanceof BaseClient ? (client as BaseClient) : undefined;
}
