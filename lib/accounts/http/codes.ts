// The step `email_code`. It does the same work, and leaves the same trace in the browser, whether
// or not the address has an account.
import { Refused, withDetails } from '../../core/refusals.js';
import { hasTriesLeft } from '../../factors/email/codes.js';
import { appRequestOf, bodyOf, type SignInRequest } from '../../hosts/index.js';
import { codeMails } from '../flows/code-mails.js';
import type { Services } from '../gate/services.js';
import { requireStep, spendStep, startStep, type CodeStep } from '../gate/steps.js';
import type { Visit } from './visit.js';

type Request = Omit<CodeStep, 'name' | 'code' | 'record'>;

export async function startCodeStep(visit: Visit, request: Request): Promise<void> {
  const { services, req } = visit;
  const { store, codes, mailThrottle } = services;
  const refund = await mailThrottle?.consume(request.email, appRequestOf(req));
  try {
    const found = request.account ?? (await store.accounts.find('email', request.email));
    const account = found && { id: found.id, stamp: found.stamp };
    const step = {
      name: 'email_code',
      ...request,
      account,
      ...codes.issue(subjectOf(request)),
    } as const;
    await startStep(services, req, step);
    mailCode(visit, step);
  } catch (error) {
    await refund?.();
    throw error;
  }
}

/** Sends the same code again, so the earlier mail still works, and there are no new tries. */
export async function resendCode(visit: Visit): Promise<void> {
  const { services, req } = visit;
  const step = await requireStep(services, req, 'email_code');
  if (!(await hasTriesLeft(services.setUp.singleUse, step.record))) {
    throw new Refused('code_rejected', { hint: 'new_code' });
  }
  await services.mailThrottle?.consume(step.email, appRequestOf(req));
  mailCode(visit, step);
}

/** Checks the posted code, and uses the step up. */
export async function spendCode(
  services: Services,
  req: SignInRequest,
  step: CodeStep,
): Promise<void> {
  const { codes, setUp, mailThrottle } = services;
  try {
    await codes.check(setUp.singleUse, bodyOf(req).code, step.record, subjectOf(step));
    // These two mails had no code, so this one was guessed.
    const wasMailed =
      step.purpose === 'sign_up' ? !step.account : step.purpose !== 'reset' || step.account;
    if (!wasMailed) throw new Refused('code_rejected');
  } catch (thrown) {
    throw withDetails(thrown, { field: 'code' });
  }
  await spendStep(services, req, step);
  await mailThrottle?.forgive(step.email, appRequestOf(req));
}

function mailCode({ services, caller }: Visit, { purpose, email, code, account }: CodeStep): void {
  const request = { purpose, email, code, hasAccount: account !== undefined };
  caller.mail(() => codeMails(services, caller.texts, request));
}

function subjectOf({ purpose, email }: Request): unknown {
  return [purpose, email];
}
