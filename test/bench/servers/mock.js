// The mock provider, with a delay before each call that an app makes to it.
import { Server } from 'node:http';
import { startMockProvider } from '#signin/mock';
import { expose } from '../support/child.js';

let delayMs = 0;
let calls = 0;

// Here, not in a proxy or in `fetch`, so that every client meets the same delay and the same URLs.
const { emit } = Server.prototype;
Server.prototype.emit = function (event, ...args) {
  // Or a connection could close just as a client uses it again.
  if (event === 'listening') this.keepAliveTimeout = 0;
  if (event !== 'request' || /\/auth(orize)?\?/.test(args[0].url)) {
    return emit.call(this, event, ...args);
  }
  calls++;
  if (delayMs === 0) return emit.call(this, event, ...args);
  setTimeout(() => emit.call(this, event, ...args), delayMs);
  return true;
};

const { google, github, gitlabConfidential } = await startMockProvider({
  users: [{ username: 'ada', teams: ['acme/staff'] }],
});
expose({
  apps: { google, github, gitlab: gitlabConfidential },
  setDelay: (ms) => (delayMs = ms),
  calls: () => calls,
});
