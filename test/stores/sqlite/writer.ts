// Another process on the same file: `writer.ts <driver> <file> <name> <count>`. It never closes its store.
import { once } from 'node:events';
import { SqliteSessionStore } from 'passport-signin/sqlite';
import { drivers } from './drivers.js';

const [driver, file, name, count] = process.argv.slice(2);
process.send('ready');
await once(process, 'message');

const store = new SqliteSessionStore(driver === 'better-sqlite3' ? file : drivers[driver](file));
for (let i = 0; i < Number(count); i++) {
  await new Promise((resolve) => {
    store.set(`${name}-${i}`, { cookie: {}, passport: { user: name } }, (error) => {
      if (error) throw error;
      process.send(i, resolve);
    });
  });
}
