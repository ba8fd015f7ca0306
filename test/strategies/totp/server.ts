// One process of the manual's example app, on the manual's SQL.
import { DATABASES, run, startExample } from './page.js';

const { name, address, storage, example } = JSON.parse(process.argv[2]);
const { url } = await startExample(example, run(storage, DATABASES[name].open(address), 'records'));
process.on('disconnect', () => process.exit());
process.send(url);
