// Starts Notes, and kills the process when notes.db has been given some SQL so many times.
import { connect } from '../../examples/notes/database.js';
import { readSettings } from '../../examples/notes/settings.js';
import { startNotes } from '../../examples/notes/start.js';

const [text, times] = process.argv.slice(2);
const driver = Object.getPrototypeOf(connect('notes.db'));
let left = Number(times);
for (const name of ['exec', 'prepare']) {
  const method = driver[name];
  driver[name] = function (sql) {
    const result = method.call(this, sql);
    if (sql.includes(text) && --left === 0) process.kill(process.pid, 'SIGKILL');
    return result;
  };
}
await (await startNotes(readSettings(process.env))).close();
