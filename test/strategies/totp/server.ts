// One process of the manual's example app, on the manual's SQL.
import { setTimeout as sleep } from 'node:timers/promises';
import { DATABASES } from '../pages.js';
import { startExample } from './page.js';

const { name, address, storage, example } = JSON.parse(process.argv[2]);
const { query } = DATABASES[name].open(storage, address);
// SQLite answers so fast that two requests would otherwise seldom hold the same record.
const slowToRead = async (sql, ...values) =>
  sleep(sql.startsWith('SELECT') ? 20 : 0, await query(sql, ...values));
const { url } = await startExample(example, slowToRead);
process.on('disconnect', () => process.exit());
process.send(url);
