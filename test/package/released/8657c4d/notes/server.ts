import { readEnvFile } from './env-file.js';
import { readSettings } from './settings.js';
import { startNotes } from './start.js';

try {
  const { url, providers } = await startNotes(readSettings(readEnvFile('.env'), process.env));
  console.log(`Notes is at ${url}`);
  const mocked = providers.filter(({ isMock }) => isMock).map(({ label }) => label);
  if (mocked.length > 0) {
    console.log(`A mock stands in for ${mocked.join(', ')}. See .env.example for the real ones.`);
  }
} catch (error) {
  console.error(`Notes cannot start. ${error instanceof Error ? error.message : error}`);
  process.exit(1);
}
