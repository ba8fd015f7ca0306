import { readEnvFile } from './env-file.js';
import { readSettings, SETTING_NAMES } from './settings.js';
import { startNotes } from './start.js';

try {
  const file = readEnvFile('.env', SETTING_NAMES);
  const { url, providers, mailer, passkeys } = await startNotes(readSettings(file, process.env));
  console.log(`Notes is at ${url}`);
  const mocked = providers.filter(({ isMock }) => isMock).map(({ label }) => label);
  if (mocked.length > 0) {
    console.log(`A mock stands in for ${mocked.join(', ')}. See .env.example for the real ones.`);
  }
  if (mailer?.inboxURL) console.log(`Mail is not sent, but shown at ${mailer.inboxURL}`);
  if (!mailer) console.log('Sign-in by e-mail and notices are off. Set SMTP_URL to turn them on.');
  if (!passkeys) console.log('Passkeys are off. They need a BASE_URL with HTTPS and a host name.');
} catch (error) {
  console.error(`Notes cannot start. ${error instanceof Error ? error.message : error}`);
  process.exit(1);
}
