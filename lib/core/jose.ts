import type * as Jose from 'jose';

let loading: Promise<typeof Jose> | undefined;

/** Loaded at first use, so that it adds nothing to an app's start. */
export function loadJose(): Promise<typeof Jose> {
  return (loading ??= import('jose'));
}
