import { readEnvFile } from './env-file.js';
import { readSettings, SETTING_NAMES } from './settings.js';
import { startNotes } from './start.js';

try {
  const settings = readSettings(readEnvFile('.env', SETTING_NAMES), process.env);
  const { url, mock, mail } = await startNotes(settings);
  console.log(`Notes is at ${url}`);
  if (mock) console.log('A mock plays each provider that has no settings. See .env.example.');
  if (mail.inboxURL) console.log(`Mail is not sent, but shown at ${mail.inboxURL}`);
  if (!mail.send) console.log('Mailed codes and notices are off. Set SMTP_URL to turn them on.');
  if (!settings.passkeys) console.log('Passkeys are off. BASE_URL needs HTTPS and a host name.');
} catch (error) {
  console.error(`Notes cannot start. ${error instanceof Error ? error.message : error}`);
  process.exit(1);
}
