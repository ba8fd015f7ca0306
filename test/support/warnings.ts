import { setImmediate } from 'node:timers/promises';

/** Gives a function that lists the warnings of the current test, or those that match a pattern. */
export function watchingWarnings() {
  let messages = [];
  const listener = ({ message }) => messages.push(message);
  beforeEach(() => {
    messages = [];
    process.on('warning', listener);
  });
  afterEach(() => process.off('warning', listener));
  return async (pattern = /./) => {
    await setImmediate();
    return messages.filter((message) => pattern.test(message));
  };
}
