// Holds today's declarations to the frozen copies in released/.
import { join } from 'node:path';
import { expect } from 'chai';
import { breaksBetween, readEntryPoint } from './compatibility.js';
import { entryPoints, LONG_MS, packed } from './project.js';
import { protectedBreaksBetween } from './protected-members.js';
import { checksumOf, copyOf, declarationsOf, RELEASES, typeNamesOf } from './releases.js';

for (const [commit, release] of Object.entries(RELEASES)) {
  describe(`release ${commit}`, function () {
    this.timeout(LONG_MS);
    let typeNames;
    before(() => (typeNames = typeNamesOf(commit)));

    it('has unchanged frozen copies', () => {
      const advice = `Undo every change in test/package/released/${commit}`;
      expect(checksumOf(copyOf(commit)), advice).to.equal(release.checksum);
    });

    for (const name of Object.keys(release.entryPoints)) {
      it(`keeps every name and signature of ${name} in today's declarations`, () => {
        const entryPoint = entryPoints.find((it) => it.name === name);
        expect(entryPoint, `${name} is no longer an entry point`).not.to.equal(undefined);
        const released = readEntryPoint(declarationsOf(commit, name));
        const today = readEntryPoint(join(packed().folder, entryPoint.types));
        // An import that does not resolve would turn into `any`, and hide what it stood for.
        expect([...released.errors(), ...today.errors()]).to.deep.equal([]);
        const breaks = breaksBetween(released, today);
        if (release.comparesProtected)
          breaks.push(...protectedBreaksBetween(released, today, typeNames));
        expect(breaks.length, `\n${breaks.join('\n')}\n`).to.equal(0);
      });
    }
  });
}
