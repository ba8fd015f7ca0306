// Calls the routes with cookies, and turns whatever comes back into a result.
import { failed, type ClientFailure, type Result } from './results.js';

type Json = Record<string, unknown>;

export class Connection {
  /** The user whom this page last heard of. */
  private userId: unknown;

  constructor(private readonly baseURL: string) {}

  urlOf(path: string): string {
    return this.baseURL + path;
  }

  get<Data>(path: string): Promise<Result<Data>> {
    return this.send(path, {});
  }

  post<Data>(path: string, fields?: object, signal?: AbortSignal): Promise<Result<Data>> {
    // A change names its user, so that an old tab cannot act on whoever is signed in now.
    const named = path.startsWith('/account/') ? { user: this.userId } : {};
    const body = JSON.stringify({ ...fields, ...named });
    const headers = { 'Content-Type': 'application/json' };
    return this.send(path, { method: 'POST', headers, body, signal });
  }

  private async send<Data>(path: string, init: RequestInit): Promise<Result<Data>> {
    let response: Response, text: string;
    try {
      response = await fetch(this.urlOf(path), { ...init, credentials: 'include' });
      text = await response.text();
    } catch (cause) {
      return init.signal?.aborted ? failed('aborted') : failed('network_error', { cause });
    }
    const { ok, status } = response;
    const json = objectIn(text);
    if (json && isFailure(status, json)) {
      return { data: null, failure: { ...json, status } as ClientFailure };
    }
    if (!ok || !json) return failed('server_error', { status });

    const user = path === '/account' ? json : (json.step !== undefined && json.user) || undefined;
    if (user) this.userId = (user as Json).id;
    return { data: json as Data, failure: null };
  }
}

/** An app's error handler may answer in the same shape, with words that are not for visitors. */
function isFailure(status: number, { code, message }: Json): boolean {
  const isRefusal = (status >= 400 && status < 500) || code === 'busy';
  return isRefusal && typeof code === 'string' && typeof message === 'string';
}

function objectIn(text: string): Json | undefined {
  try {
    const json: unknown = JSON.parse(text);
    return typeof json === 'object' && json !== null ? (json as Json) : undefined;
  } catch {
    return undefined;
  }
}
