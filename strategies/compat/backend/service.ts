import { misconfigured, toError } from '../../../lib/core/errors.js';
import { fieldsOf, isFields } from '../../../lib/core/values.js';
import {
  checkBackendOptions,
  type AuthenticationClientConfiguration,
  type AuthenticationConfiguration,
  type BackendOptions,
  type Details,
} from './configuration.js';
import { EXTRACTORS, type Extractor } from './extractors.js';
import { reworded } from './wording.js';

/** Asks Google, GitHub or GitLab which user a posted token or code belongs to. */
export class AuthenticationService {
  /** The part of the configuration that pages may see. */
  readonly clientConfig: AuthenticationClientConfiguration = {};
  private readonly extractors = new Map<string, Extractor>();

  constructor(configs: Partial<AuthenticationConfiguration>, options: BackendOptions = {}) {
    if (!isFields(configs)) {
      throw misconfigured('passport-signin/backend: the configuration must be an object.');
    }
    const { timeout, fetch } = checkBackendOptions(options);
    for (const [service, make] of Object.entries(EXTRACTORS)) {
      const config = fieldsOf(fieldsOf(configs)[service]);
      const { authUrl, clientId } = config as Record<'authUrl' | 'clientId', string>;
      if (!clientId) continue;
      this.clientConfig[service] = { authUrl, clientId };
      const shared = { timeout, fetch, allowInsecureHTTP: true };
      this.extractors.set(
        service,
        orFailing(() => make(config, shared)),
      );
    }
  }

  /** Whether the service is configured. */
  supportsService(service: string): boolean {
    return this.extractors.has(service);
  }

  /** The names of the configured services. */
  supportedServices(): string[] {
    return [...this.extractors.keys()];
  }

  /**
   * Gives the provider's ID for the user, or rejects with a `SignInError`. The ID is a number for
   * GitHub and GitLab, although its type says string, as in authentication-backend.
   */
  extractId(service: string, details: Details): Promise<string> {
    const extract = this.extractors.get(service);
    if (!extract) throw misconfigured(`Login integration with ${service} is not supported`);
    return extract(details).catch((thrown: unknown) => {
      throw reworded(thrown, service, details.externalToken);
    }) as Promise<string>;
  }
}

/** As in authentication-backend, a badly configured service does not stop the app or the others. */
function orFailing(make: () => Extractor): Extractor {
  try {
    return make();
  } catch (thrown) {
    const error = toError(thrown);
    process.emitWarning(`${error.message} Every sign-in with this service will fail.`);
    return () => Promise.reject(error);
  }
}
