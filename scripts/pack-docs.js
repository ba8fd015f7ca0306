// The manual links to tests and examples, which are not in the package. While npm packs it, each
// such link becomes plain text with the path. `--restore` puts the links back.
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';

const CHANGES = '.packed-docs.json';
const PACKED = /^(docs(\/|$)|(README|SECURITY)\.md$|LICENSE$)/;
/** Code comes first, so that what looks like a link inside it is passed over. */
const CODE_OR_LINK = /^ *```[^]*?^ *```|`[^`\n]*`|\[([^[\]]+)\]\(([^\s():#]+)(?:#[^\s()]*)?\)/gm;

const read = (file) => readFileSync(file, 'utf8');

process.chdir(`${import.meta.dirname}/..`);
restore(); // Also after a pack that failed halfway.
if (!process.argv.includes('--restore')) unlink();

function unlink() {
  const docs = readdirSync('docs', { recursive: true }).map(
    (name) => `docs/${name.replaceAll('\\', '/')}`,
  );
  const changes = ['README.md', 'SECURITY.md', ...docs]
    .filter((page) => page.endsWith('.md'))
    .map((page) => ({ page, before: read(page), after: withoutDeadLinks(page) }));
  writeFileSync(CHANGES, JSON.stringify(changes));
  for (const { page, after } of changes) writeFileSync(page, after);
}

function withoutDeadLinks(page) {
  return read(page).replace(CODE_OR_LINK, (whole, text, target) => {
    const path = target && posix.join(posix.dirname(page), target);
    if (!path || PACKED.test(path)) return whole;
    return text.includes(path) ? text : `${text} (\`${path}\` in the repository)`;
  });
}

function restore() {
  if (!existsSync(CHANGES)) return;
  for (const { page, before, after } of JSON.parse(read(CHANGES))) {
    // A page that someone has edited since is theirs.
    if (existsSync(page) && read(page) === after) writeFileSync(page, before);
  }
  rmSync(CHANGES);
}
