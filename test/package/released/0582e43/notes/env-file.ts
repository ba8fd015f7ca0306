// Reads .env. Node's own parser guesses where a line is unclear, and so can cut a secret short.
import { existsSync, readFileSync } from 'node:fs';

/**
 * The variables in a file, if there is one, also as Notepad and PowerShell save it. A message names
 * the line and never quotes it, since it may hold a secret.
 */
export function readEnvFile(path: string, known: string[], warn = console.warn) {
  const env = new Map<string, string>();
  for (const [index, line] of linesOf(path).entries()) {
    if (line === '' || line.startsWith('#')) continue;
    const where = `Line ${index + 1} of ${path}`;
    const [, name, written = ''] = /^(?:export\s+)?(\w+)\s*=([^\0\uFFFD]*)$/.exec(line) ?? [];
    if (!name) throw new Error(`${where} must be NAME=value, saved as UTF-8.`);
    // Other programs may keep their settings here too, so this is no reason to stop.
    if (!known.includes(name)) {
      warn(`${where} is ignored, since Notes has no such setting. ${hintFor(name, known)}`);
      continue;
    }
    const value = valueIn(written, where);
    const earlier = env.get(name);
    if (earlier && value && value !== earlier) {
      throw new Error(`${where} sets ${name} a second time. Remove one of the two.`);
    }
    env.set(name, earlier || value);
  }
  return Object.fromEntries(env);
}

function linesOf(path: string): string[] {
  if (!existsSync(path)) return [];
  const bytes = readFileSync(path);
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  const text = new TextDecoder(encoding).decode(bytes); // Drops the byte-order mark.
  return text.split(/\r\n?|\n/).map((line) => line.trim());
}

function valueIn(written: string, where: string): string {
  if (/^\s*["'`“”„‘’]/.test(written)) {
    const quoted = /^\s*(["'`])((?:(?!\1).)*)\1\s*(#.*)?$/.exec(written);
    if (quoted) return quoted[2]!;
    throw new Error(`${where} must have its whole value between one pair of straight quotes.`);
  }
  const value = written.replace(/\s#(\s.*)?$/, '').trim();
  if (!value.includes('#')) return value;
  throw new Error(
    `${where} has a # that could be part of the value or start a comment. ` +
      'Put the value in quotes, or put a space on each side of the #.',
  );
}

/** Suggests the known name that has nearly the same pairs of letters, if one does. */
function hintFor(name: string, known: string[]): string {
  const pairsIn = (word: string) => [...`^${word}`].map((it, at) => it + (word[at] ?? '$'));
  const typed = pairsIn(name.toUpperCase());
  const likeness = (other: string) =>
    pairsIn(other).filter((pair) => typed.includes(pair)).length /
    Math.max(typed.length, other.length + 1);
  const [best] = known.toSorted((a, b) => likeness(b) - likeness(a));
  return best && likeness(best) >= 0.4 ? `Did you mean ${best}?` : 'See .env.example.';
}
