import { randomBytes } from 'node:crypto';
import { listen } from '../listen.js';
import { createHost } from './host.js';

const newPassword = () => randomBytes(6).toString('hex');
const passwords = { ada: newPassword(), root: newPassword() };

const url = `http://localhost:${await listen(await createHost(passwords))}`;
console.log(`The host app is at ${url} (username ada, password ${passwords.ada})`);
console.log(`Its admin area is at ${url}/admin (username root, password ${passwords.root})`);
