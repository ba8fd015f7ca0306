// The passkey ceremonies: get options from the server, ask the device, and post its answer.
import type { SessionState } from './answers.js';
import type { Connection } from './connection.js';
import { failed, type Result } from './results.js';
import { askDevice, canForget, forget, hasAutofill, hasPasskeys } from './webauthn.js';
import type { PasskeyOptions } from './webauthn.js';

/** A browser would offer autofill for ever, but a challenge lasts only 10 minutes. */
const RENEW_MS = 5 * 60 * 1000;

interface Ceremony {
  path: '/passkey' | '/account/passkeys';
  fields?: object;
  autofill?: boolean | undefined;
  signal?: AbortSignal | undefined;
}

export class Passkeys {
  /** A browser allows one request at a time, so a new one stops this. */
  private running: AbortController | undefined;

  constructor(private readonly server: Connection) {}

  async run({ path, fields, autofill, signal }: Ceremony): Promise<Result<SessionState>> {
    if (!hasPasskeys()) return failed('passkey_unsupported');
    if (signal?.aborted) return failed('aborted');
    this.running?.abort();
    const running = (this.running = new AbortController());
    const answer = await linked(signal, running, (stop) =>
      autofill ? this.autofill(path, stop) : this.ask(path, stop),
    );
    return answer.failure ? answer : this.server.post(path, { ...fields, credential: answer.data });
  }

  async remove(id: string): Promise<Result<SessionState>> {
    const result = await this.server.post<SessionState>('/account/passkeys/remove', { id });
    if (result.data && canForget()) {
      // Only the options say which domain the passkeys belong to.
      const { data } = await this.server.post<PasskeyOptions>('/passkey/options');
      if (data) forget(id, data);
    }
    return result;
  }

  private async ask(
    path: string,
    signal: AbortSignal,
    mediation?: 'conditional',
  ): Promise<Result<object>> {
    const options = await this.server.post<PasskeyOptions>(`${path}/options`, {}, signal);
    return options.failure ? options : askDevice(options.data, signal, mediation);
  }

  private async autofill(path: string, signal: AbortSignal): Promise<Result<object>> {
    if (!(await hasAutofill())) return failed('passkey_unsupported');
    while (!signal.aborted) {
      const round = new AbortController();
      const timer = setTimeout(() => round.abort(), RENEW_MS);
      const answer = await linked(signal, round, (stop) => this.ask(path, stop, 'conditional'));
      clearTimeout(timer);
      if (!round.signal.aborted) return answer;
    }
    return failed('aborted');
  }
}

/** Runs `work` under `inner`, which is also aborted if `outer` is. */
async function linked<Value>(
  outer: AbortSignal | undefined,
  inner: AbortController,
  work: (signal: AbortSignal) => Promise<Value>,
): Promise<Value> {
  const abort = (): void => inner.abort();
  outer?.addEventListener('abort', abort);
  try {
    return await work(inner.signal);
  } finally {
    outer?.removeEventListener('abort', abort);
  }
}
