import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { parsers } from 'prettier/plugins/markdown';

/** The manual's pages, by their paths from `root`. */
export function pagesIn(root) {
  return ['.', 'docs']
    .filter((folder) => existsSync(join(root, folder)))
    .flatMap((folder) => readdirSync(join(root, folder)).map((name) => join(folder, name)))
    .filter((path) => path.endsWith('.md'));
}

const flatten = (node) => [node, ...(node.children ?? []).flatMap(flatten)];

/** By the page's text, since the reference is long and many links lead to it. */
const parsed = new Map();

/** Every node of a page's syntax tree, in order. */
export async function nodesOf(file) {
  const text = readFileSync(file, 'utf8');
  if (!parsed.has(text)) parsed.set(text, flatten(await parsers.markdown.parse(text, {})));
  return parsed.get(text);
}

const textOf = (node) => node.value ?? (node.children ?? []).map(textOf).join('');

/** The anchors that GitHub gives a page: its headings, numbered when repeated, and its HTML's. */
async function anchorsOf(file) {
  const anchors = new Set();
  for (const node of await nodesOf(file)) {
    if (node.type === 'html') {
      for (const [, id] of node.value.matchAll(/\b(?:id|name)="([^"]+)"/g)) anchors.add(id);
    }
    if (node.type !== 'heading') continue;
    const slug = textOf(node)
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-');
    let anchor = slug;
    for (let count = 1; anchors.has(anchor); count++) anchor = `${slug}-${count}`;
    anchors.add(anchor);
  }
  return anchors;
}

/** The page's relative links that lead nowhere, as `page:line: link`. */
export async function brokenLinksIn(root, page) {
  const file = join(root, page);
  const broken = [];
  for (const { url, position } of await nodesOf(file)) {
    if (url === undefined || URL.canParse(url)) continue;
    const [path, anchor] = url.split('#').map(decodeURIComponent);
    const target = path ? resolve(dirname(file), path) : file;
    const resolves =
      existsSync(target) &&
      (!anchor || !target.endsWith('.md') || (await anchorsOf(target)).has(anchor));
    if (!resolves) broken.push(`${page}:${position.start.line}: ${url}`);
  }
  return broken;
}
