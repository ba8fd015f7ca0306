import { STORE_FACTOR, type StoringOptions } from '../../../strategies/base/factor-strategy.js';
import { changeAccount, type Change } from '../flows/change.js';
import type { Account } from '../store/index.js';
import { runStrategy } from './enter.js';
import { recentOwner, stayOn } from './owner.js';
import type { Visit } from './visit.js';

/**
 * Has a strategy check a new factor, and stores that as a change of the account. Returns the
 * strategy's `info`.
 */
export async function addFactor<Stored>(
  visit: Visit,
  strategy: string,
  changeFor: (factor: Stored) => Change,
): Promise<unknown> {
  const { services, req, caller } = visit;
  const owner = await recentOwner(visit);
  let changed: Account | undefined;
  const options: StoringOptions<Stored> = {
    assignProperty: 'account',
    [STORE_FACTOR]: async (factor) =>
      (changed = await changeAccount(services, caller, owner, changeFor(factor))),
  };
  const { info } = await runStrategy(visit, strategy, options);
  await stayOn(services, req, changed!);
  return info;
}
