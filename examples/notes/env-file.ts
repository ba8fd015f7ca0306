// Reads .env. Node's own parser guesses where a line is unclear, and so can cut a secret short.
import { existsSync, readFileSync } from 'node:fs';

/** A value in quotes, or one with no # and no quote at its start. A comment may follow. */
const VALUE = /^\s*(["'`])((?:(?!\1).)*)\1\s*(?:#.*)?$|^(?!\s*["'`“”„‘’])([^#]*)(?:\s#(?:\s.*)?)?$/;

const lettersOf = (name: string) => [...new Set(name.toUpperCase())].sort().join();

/** A message names the line and never quotes it, since it may hold a secret. */
export function readEnvFile(path: string, known: string[], warn = console.warn) {
  const bytes = existsSync(path) ? readFileSync(path) : Buffer.of();
  // Notepad and PowerShell may save it as UTF-16.
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  const lines = new TextDecoder(encoding).decode(bytes).split(/\r\n?|\n/);
  const env: Record<string, string> = {};
  for (const [index, line] of lines.map((it) => it.trim()).entries()) {
    if (line === '' || line.startsWith('#')) continue;
    const where = `Line ${index + 1} of ${path}`;
    const [, name, written = ''] = /^(?:export\s+)?(\w+)\s*=([^\0\uFFFD]*)$/.exec(line) ?? [];
    if (!name) throw new Error(`${where} must be NAME=value, saved as UTF-8.`);
    if (!known.includes(name)) {
      const alike = known.find((it) => lettersOf(it) === lettersOf(name));
      warn(`${where} sets nothing. ${alike ? `Did you mean ${alike}?` : 'See .env.example.'}`);
      continue;
    }
    const [, , quoted, plain] = VALUE.exec(written) ?? [];
    const value = quoted ?? plain?.trim();
    if (value === undefined) throw new Error(`${where} needs straight quotes around its value.`);
    env[name] ||= value;
    if (value && value !== env[name]) throw new Error(`${where} sets ${name} a second time.`);
  }
  return env;
}
