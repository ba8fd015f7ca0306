import type { UserId } from '../../core/users.js';
import { sessionLoginOf } from '../gate/layer.js';
import { currentStep } from '../gate/steps.js';
import type { StepName } from '../gate/urls.js';
import type { Visit } from './visit.js';

/** What `GET /session` gives, and most posts too. */
export interface State {
  user: { id: UserId; email: string | null; username: string | null } | null;
  step: StepName | null;
  methods: {
    password: boolean;
    emailCode: boolean;
    passkey: boolean;
    providers: { name: string; label: string }[];
  };
}

export async function stateOf({ services, req }: Visit): Promise<State> {
  const { settings, store } = services;
  const login = sessionLoginOf(services, req);
  const account = login && (await store.accounts.find('id', login.id));
  const providers = settings.providers.map(({ name }) => ({ name, label: services.labelOf(name) }));
  return {
    user: account ? { id: account.id, email: account.email, username: account.username } : null,
    step: (await currentStep(services, req))?.name ?? null,
    methods: {
      password: settings.passwords,
      emailCode: settings.emailCodes,
      passkey: settings.passkeys !== undefined,
      providers,
    },
  };
}
