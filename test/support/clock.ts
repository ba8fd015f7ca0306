/** Runs `work` with the clock set ahead. */
export async function later(ms, work) {
  const { now } = Date;
  Date.now = () => now() + ms;
  try {
    return await work();
  } finally {
    Date.now = now;
  }
}

/**
 * Lets the tests of a suite skip a wait. `advance(ms)` runs the timers that are due in that time, in
 * their order, so call it once the work is stuck. `hang(ms)` does so for a call that never answers.
 * It leaves `Date` alone, and also timers in the background, which belong to no request.
 */
export function controlledTimers() {
  const { setTimeout, clearTimeout } = globalThis;
  const waiting = new Map();
  let now = 0;

  beforeEach(() => {
    globalThis.clearTimeout = (timer) => (waiting.delete(timer), clearTimeout(timer));
    globalThis.setTimeout = (work, ms = 0, ...args) => {
      const run = () => (waiting.delete(timer), work(...args));
      const timer = setTimeout(run, ms);
      waiting.set(timer, { timer, run, at: now + ms });
      return timer;
    };
  });
  afterEach(() => {
    Object.assign(globalThis, { setTimeout, clearTimeout });
    waiting.clear();
  });

  async function advance(ms) {
    const end = now + ms;
    for (;;) {
      await new Promise(setImmediate); // The work may yet set a timer, or clear one.
      const due = [...waiting.values()].filter(({ timer, at }) => at <= end && timer.hasRef());
      const [next] = due.sort((one, other) => one.at - other.at);
      now = Math.max(now, next?.at ?? end);
      if (!next) return;
      clearTimeout(next.timer);
      next.run();
    }
  }

  return { advance, hang: (ms) => advance(ms).then(() => new Promise(() => {})) };
}
