// Runs the code of the manual's page on company servers, as it stands there.
import { join } from 'node:path';
import { expect } from 'chai';
import express from 'express';
import { OidcStrategy } from 'passport-signin';
import ts from 'typescript';
import { nodesOf } from '../../../support/markdown.js';

export const TENANT_ID = 'aaaabbbb-0000-cccc-1111-dddd2222eeee';

const PAGE = join(import.meta.dirname, '../../../../docs/company-servers.md');
const PLAIN_SERVER = 'const server = { issuer: env.ISSUER };';

const nodes = await nodesOf(PAGE);
const blocks = nodes.filter(({ type }) => type === 'code').map(({ value }) => value);
const [opening, ...recipes] = blocks;

export const HEADINGS = nodes
  .filter(({ type, depth }) => type === 'heading' && depth === 2)
  .map(({ children }) => children[0].value)
  .filter((heading) => heading !== 'Servers that the tests run');

/** The page's opening code, with the recipe under `heading` in its place, if there is a heading. */
function programFor(heading) {
  expect(opening).to.include(PLAIN_SERVER);
  expect(recipes).to.have.length(HEADINGS.length);
  if (heading === undefined) return opening;
  return opening.replace(PLAIN_SERVER, () => recipes[HEADINGS.indexOf(heading)]);
}

/** The program as a function of the names that it imports or takes for granted. */
export function runnerFor(heading) {
  const code = programFor(heading).replace(/^import .*/gm, '');
  const script = ts.transpile(code, { target: 'es2023' });
  return (names) => new Function(...Object.keys(names), script)(...Object.values(names));
}

/**
 * Stands for a strategy's class, but gives the strategy that the page's code makes. A test's options
 * are added to the recipe's, and one that is undefined is taken out.
 */
export function strategyFor(heading) {
  const run = runnerFor(heading);

  return function ({ clientID, clientSecret, issuer, callbackURL, scope, ...changes }, verify) {
    let strategy;
    run({
      express,
      env: { CLIENT_ID: clientID, CLIENT_SECRET: clientSecret, ISSUER: issuer, TENANT_ID },
      callbackURL,
      // The test's app has routes and users of its own.
      app: { all() {} },
      auth: { use: (made) => (strategy = made), authenticate() {} },
      OidcStrategy: function (options) {
        const all = { ...options, scope: [options.scope ?? [], scope ?? []].flat(), ...changes };
        const given = Object.entries(all).filter(([, value]) => value !== undefined);
        return new OidcStrategy(Object.fromEntries(given), verify);
      },
    });
    return strategy;
  };
}
