// The app's own `fields`: for a newcomer who has filled in no form yet, and for a signed-in user.
import type { Fields } from '../../core/values.js';
import { changeAccount } from '../flows/change.js';
import { checkedFields } from '../flows/input.js';
import { requireStep, spendStep } from '../gate/steps.js';
import { enter } from '../http/enter.js';
import { makeAccount } from '../http/newcomers.js';
import { anyOwner } from '../http/owner.js';
import { post, type Result, type Route, type Visit } from '../http/visit.js';
import type { Account } from '../store/index.js';

export function detailsRoutes(): Route[] {
  return [post('/details', finishSignUp), post('/account/details', changeDetails)];
}

async function finishSignUp({ services, req, body }: Visit): Promise<Result> {
  const step = await requireStep(services, req, 'details');
  const fields = checkedFields(services.settings.fields, body);
  // The step stays if `maySignUp` refuses, so that a mistyped invitation can be put right. It cannot
  // make two accounts, because its address or identity is then taken.
  const account = await makeAccount(services, req, { ...step.newcomer, fields });
  await spendStep(services, req, step);
  await enter(services, req, account, { kind: 'proof', method: step.newcomer.method }, step);
  return { returnTo: step.returnTo };
}

async function changeDetails(visit: Visit): Promise<void> {
  const { services, caller } = visit;
  const owner = anyOwner(visit);
  const given = postedFields(visit);
  const apply = (account: Account): Account => ({
    ...account,
    fields: checkedFields(services.settings.fields, given, account.fields),
  });
  await changeAccount(services, caller, owner, { name: 'details', apply });
}

/** A form leaves out a box that is not ticked. JSON leaves out what is to stay as it is. */
function postedFields({ services, req, body }: Visit): Fields {
  if (/json/i.test(req.headers['content-type'] ?? '')) return body;
  const boxes = services.settings.fields.filter(({ type }) => type === 'checkbox');
  return { ...Object.fromEntries(boxes.map(({ name }) => [name, false])), ...body };
}
