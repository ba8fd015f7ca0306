// The server's side of `hold` in support.ts.
import { once } from 'node:events';
import { watched } from '../stores/safe/watched.js';

/** By session ID. */
const holds = new Map();

process.on('message', ({ name }) => name && process.emit(`go ${name}`));

/** Call it before the session middleware sees the request. */
export function noteHold({ headers }) {
  if (!headers['x-hold']) return;
  const [name, ...points] = headers['x-hold'].split(',');
  holds.set(/s%3A([\w-]+)\./.exec(headers.cookie)[1], { name, points });
}

export async function waitAt(point, sessionId) {
  const hold = holds.get(sessionId);
  if (hold?.points[0] !== point) return;
  hold.points.shift();
  process.send(hold.name);
  await once(process, `go ${hold.name}`);
}

/** The store, with a point before and after each call. */
export function withHolds(store) {
  const view = watched(store);
  view.around = async (name, run, id) => {
    const [method] = name.split(' ');
    await waitAt(`before ${method}`, id);
    const result = await run();
    await waitAt(`after ${method}`, id);
    return result;
  };
  return view;
}
