import { existsSync, readFileSync } from 'node:fs';
import { parseEnv } from 'node:util';

/** The variables in a file, if there is one, also as Notepad and PowerShell save it. */
export function readEnvFile(path: string): NodeJS.Dict<string> {
  if (!existsSync(path)) return {};
  const bytes = readFileSync(path);
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  const text = new TextDecoder(encoding).decode(bytes); // Drops the byte-order mark.

  // Line by line: Node's parser lets a faulty line swallow the next one.
  const entries = text.split(/\r\n?|\n/).flatMap((untrimmed, index) => {
    const line = untrimmed.trim();
    if (line === '' || line.startsWith('#')) return [];
    if (!/^(export )?\w+ *=[^\0\uFFFD]*$/.test(line)) {
      throw new Error(`Line ${index + 1} of ${path} must be NAME=value, saved as UTF-8.`);
    }
    return Object.entries(parseEnv(line));
  });
  return Object.fromEntries(entries);
}
