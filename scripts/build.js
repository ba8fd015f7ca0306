import { execSync } from 'node:child_process';
import { rmSync } from 'node:fs';

// tsc leaves the output of deleted files behind, and it would be published.
rmSync('dist', { recursive: true, force: true });
execSync('tsc --project tsconfig.build.json', { stdio: 'inherit' });
