import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { format, resolveConfig } from 'prettier';

const FOLDER = join(import.meta.dirname, '../../examples/notes');
const filesUnder = (name) =>
  readdirSync(join(FOLDER, name), { recursive: true }).map((it) => join(name, it));

describe('notes app: size', () => {
  it('has at most 600 lines of TypeScript after Prettier, apart from its migration', async () => {
    const files = readdirSync(FOLDER)
      .filter((it) => it !== 'node_modules')
      .flatMap((it) => (statSync(join(FOLDER, it)).isDirectory() ? filesUnder(it) : it))
      .filter((it) => it.endsWith('.ts'));
    expect(files).to.include.members(['server.ts', 'routes/notes.ts']);
    let lines = 0;
    for (const file of files.filter((it) => it !== 'migration.ts')) {
      const filepath = join(FOLDER, file);
      const options = { ...(await resolveConfig(filepath)), filepath };
      lines += (await format(readFileSync(filepath, 'utf8'), options)).match(/\n/g).length;
    }
    expect(lines).to.be.at.most(600);
  });
});
