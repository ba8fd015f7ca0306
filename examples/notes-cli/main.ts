// Notes for the terminal.
import { callAPI, signIn, signOut } from './login.js';

const USAGE = `Usage:
  login [address]   Sign in through the browser. The default is http://localhost:3000.
  list              Print your notes, the newest first.
  add <text>        Add a note.
  logout            Sign out.`;

type Note = { id: number; text: string };

const [command, ...words] = process.argv.slice(2);
try {
  if (command === 'login' && words.length <= 1) {
    await signIn(words[0] ?? 'http://localhost:3000', (url) => {
      console.log(`To sign in, open this address in a browser on this computer:\n${url}`);
    });
    console.log('You are signed in.');
  } else if (command === 'list' && words.length === 0) {
    const { notes } = await callAPI<{ notes: Note[] }>('/api/notes');
    for (const { id, text } of notes) {
      console.log(`${id}\t${text.split('\n').map(printable).join('\n\t')}`);
    }
  } else if (command === 'add' && words.length > 0) {
    const { note } = await callAPI<{ note: Note }>('/api/notes', { text: words.join(' ') });
    console.log(`Added note ${note.id}.`);
  } else if (command === 'logout' && words.length === 0) {
    await signOut();
    console.log('You are signed out.');
  } else {
    console.error(USAGE);
    process.exitCode = 2;
  }
} catch (error) {
  console.error(printable(error instanceof Error ? error.message : String(error)));
  process.exitCode = 1;
}

/** A terminal obeys control characters, so a note could otherwise rewrite the screen. */
function printable(text: string): string {
  return text.replaceAll('\t', ' ').replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '\ufffd');
}
