// One process of the manual's example app, on the manual's SQL.
import { setTimeout as sleep } from 'node:timers/promises';
import { DATABASES, run, startExample } from './page.js';

const { name, address, storage, example } = JSON.parse(process.argv[2]);
const records = run(storage, DATABASES[name].open(address), 'records');
// SQLite answers so fast that two requests would otherwise seldom hold the same record.
const get = async (id) => sleep(20, await records.get(id));
const { url } = await startExample(example, { ...records, get });
process.on('disconnect', () => process.exit());
process.send(url);
