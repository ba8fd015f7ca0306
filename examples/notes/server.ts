import { readEnvFile } from './env-file.js';
import { readSettings, SETTING_NAMES } from './settings.js';
import { startNotes } from './start.js';

try {
  const file = readEnvFile('.env', SETTING_NAMES);
  const { url, providers } = await startNotes(readSettings(file, process.env));
  console.log(`Notes is at ${url}`);
  const mocked = providers.filter(({ isMock }) => isMock).map(({ label }) => label);
  if (mocked.length > 0) {
    console.log(`A mock stands in for ${mocked.join(', ')}. See .env.example for the real ones.`);
  }
} catch (error) {
  console.error(`Notes cannot start. ${error instanceof Error ? error.message : error}`);
  process.exit(1);
}
