import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { PAGE, reference } from '../scripts/reference.js';

describe('the reference', function () {
  this.timeout(120_000);

  it('is up to date, and has a comment and a default for every option', async () => {
    const { page, faults } = await reference();
    expect(faults, 'options that lack a comment or its default').to.eql([]);
    expect(page === readFileSync(PAGE, 'utf8'), 'Run: npm run api').to.equal(true);
  });

  it('names the options that lack them, and shows no private member', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'reference-'));
    const compilerOptions = { paths: { thing: ['./index.ts'] }, types: [], noLib: true };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    writeFileSync(
      join(folder, 'index.ts'),
      `interface ThingOptions {
        bare: string;
        /** How big. */
        size?: number;
        /** How long. Default: 3. */
        length?: number;
      }
      export class Thing {
        private secret = 1;
        constructor(options: ThingOptions) {}
      }`,
    );
    const { page, faults } = await reference(folder).finally(() =>
      rmSync(folder, { recursive: true }),
    );
    expect(faults).to.eql(['ThingOptions.bare', 'ThingOptions.size']);
    expect(page).to.include('`length?: number`<br>How long. Default: 3.').and.not.include('secret');
  });
});
