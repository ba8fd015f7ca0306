export type { MockEndpoint } from './dialect.js';
export type { MockFailure } from './failures.js';
export { startMockProvider, type MockProvider, type MockProviderOptions } from './provider.js';
export { buildMockSSO, type MockSSOOptions } from './sso.js';
export type { MockUser } from './users.js';
