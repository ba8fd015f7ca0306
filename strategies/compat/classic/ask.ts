import { askApp } from '../../../lib/core/deadline.js';
import { toError } from '../../../lib/core/errors.js';

/** Calls a callback-style function of the app's, and resolves to the arguments after the error. */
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
