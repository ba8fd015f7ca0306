import { misconfigured, toError } from './errors.js';
import type { Awaitable } from './values.js';

/** Settles as `work` does, or rejects with `late()` once `ms` have passed. */
export async function withDeadline<T>(
  work: PromiseLike<T>,
  ms: number,
  late: () => Error,
): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise<never>((_resolve, reject) => {
    timer = setTimeout(() => reject(late()), ms);
  });
  try {
    return await Promise.race([work, deadline]);
  } finally {
    clearTimeout(timer);
  }
}

/** Calls one of the app's functions, with a time limit. Whatever it throws becomes an Error. */
export async function askApp<T>(name: string, call: () => Awaitable<T>): Promise<T> {
  try {
    const answer = call();
    // This runs at every signed-in request, so an answer that is there already gets no timer.
    if (typeof (answer as Partial<PromiseLike<T>> | undefined)?.then !== 'function') return answer;
    const silence = (): Error => misconfigured(`${name} gave no answer in 30 seconds.`);
    return await withDeadline(Promise.resolve(answer), 30_000, silence);
  } catch (thrown) {
    throw toError(thrown);
  }
}
