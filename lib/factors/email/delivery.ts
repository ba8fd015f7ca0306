import { inspect } from 'node:util';
import { askApp } from '../../core/deadline.js';
import { toError } from '../../core/errors.js';

const IN_FULL = { depth: 10, maxStringLength: null, maxArrayLength: null };

/** Calls the app's `send`, just after the reply. Rejects with an error that is safe to log. */
export async function deliver(code: string | undefined, send: () => unknown): Promise<void> {
  // This tick comes after the promises that send the reply, so `send` cannot delay it. If we waited
  // any longer, a serverless platform might have stopped the process.
  await new Promise((resolve) => process.nextTick(resolve));
  try {
    await askApp('send', send);
  } catch (thrown) {
    const error = toError(thrown);
    // An HTTP client's error can contain its whole request, including the mail with the code.
    if (code === undefined || !inspect(error, IN_FULL).includes(code)) throw error;
    // eslint-disable-next-line preserve-caught-error -- the cause is what must not be logged
    throw new Error(String(error.message).replaceAll(code, '[code]'));
  }
}
