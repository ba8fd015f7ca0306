// The source looks for its optional peer better-sqlite3 in the root's node_modules. It is installed
// with the tests, since it may have to be compiled, so it gets a link there.
import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';

const installed = join(import.meta.dirname, '../node_modules/better-sqlite3');
const link = join(import.meta.dirname, '../../node_modules/better-sqlite3');

if (existsSync(installed) && !existsSync(link)) symlinkSync(installed, link, 'junction');
