import { askApp } from '../../../lib/deadline.js';
import { toError } from '../../../lib/errors.js';

/** Calls one of the app's functions that take a callback, and gives what follows its error. */
export function askByCallback(
  name: string,
  call: (done: (error?: unknown, ...results: unknown[]) => void) => unknown,
): Promise<unknown[]> {
  const answer = new Promise<unknown[]>((resolve, reject) => {
    const fail = (thrown: unknown): void => reject(toError(thrown));
    const returned = call((error, ...results) => (error ? fail(error) : resolve(results)));
    Promise.resolve(returned).catch(fail);
  });
  return askApp(name, () => answer);
}
