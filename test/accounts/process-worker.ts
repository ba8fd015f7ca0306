// The other side of processes.ts. It starts apps, and calls their methods.
import { startSharedApp } from './shared-app.js';

const apps = new Map();

async function run({ url, path, args }) {
  if (!url) {
    const app = await startSharedApp(...args);
    apps.set(app.url, app);
    return app.url;
  }
  const names = path.split('.');
  const last = names.pop();
  const owner = names.reduce((object, name) => object[name], apps.get(url));
  return typeof owner[last] === 'function' ? owner[last](...args) : owner[last];
}

process.on('disconnect', () => process.exit());
process.on('message', (message) =>
  run(message).then(
    (result) => process.send({ id: message.id, result }),
    ({ code, message: text }) => process.send({ id: message.id, error: { code, message: text } }),
  ),
);
