import { randomBytes } from 'node:crypto';
import type { AddressInfo } from 'node:net';
import { createHost } from './host.js';

const newPassword = () => randomBytes(6).toString('hex');
const passwords = { ada: newPassword(), root: newPassword() };

const app = await createHost(passwords);
const server = app.listen(Number(process.env.PORT || 3000), '127.0.0.1', (error) => {
  if (error) throw error;
  const url = `http://localhost:${(server.address() as AddressInfo).port}`;
  console.log(`The host app is at ${url} (username ada, password ${passwords.ada})`);
  console.log(`Its admin area is at ${url}/admin (username root, password ${passwords.root})`);
});
