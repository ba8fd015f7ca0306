// Changes the released declarations in memory, to see what the comparison lets through.
import { expect } from 'chai';
import { breaksBetween, readEntryPoint } from './compatibility.js';
import { LONG_MS } from './project.js';
import { protectedBreaksBetween } from './protected-members.js';
import { declarationsOf, typeNamesOf } from './releases.js';

/** Gives `refuses` and `allows`, which each make a test of `findBreaks` on changes to a release. */
function testsOf(commit, findBreaks) {
  const released = {};

  /** Each change is a text or pattern, and what replaces it in every file that has it. */
  function breaksAfter(changes, subpath = '') {
    const file = declarationsOf(commit, `passport-signin${subpath}`);
    const unused = new Set(changes);
    const today = readEntryPoint(file, (_path, original) =>
      changes.reduce((text, change) => {
        const changed = text.replace(...change);
        if (changed !== text) unused.delete(change);
        return changed;
      }, original),
    );
    expect([...unused], 'changes that apply to no file').to.deep.equal([]);
    return findBreaks((released[subpath] ??= readEntryPoint(file)), today);
  }

  const refuses = (what, change, expected, subpath) =>
    it(`refuses ${what}`, () => {
      expect(breaksAfter([change], subpath).join('\n')).to.include(expected);
    });
  const allows = (what, changes, subpath) =>
    it(`allows ${what}`, () => expect(breaksAfter(changes, subpath)).to.deep.equal([]));
  return { refuses, allows };
}

const addTo = (name, member) => [
  new RegExp(`(interface|class) ${name}\\b.*\\{\\r?\\n`),
  `$& ${member}\n`,
];

describe('the comparison with the released declarations', function () {
  this.timeout(LONG_MS);
  const { refuses, allows } = testsOf('8657c4d', breaksBetween);

  describe('of names', () => {
    refuses('a removed function', ['hashPassword, ', ''], 'hashPassword is removed');
    refuses('a removed type', [', type HashOptions', ''], 'HashOptions is removed');
    refuses(
      'a class that is left only as a type',
      ['export { SignInError,', 'export { type SignInError,'],
      'SignInError is removed',
    );
    refuses(
      'an interface that becomes a union',
      ['export interface SignOutOptions', 'export type SignOutOptions = true | Was; interface Was'],
      'SignOutOptions is a union',
    );
    allows('new exports', [
      ['export { pseudonymOf }', 'export const added: 1; export type Added = 1; $&'],
    ]);
    allows('new names for inner types, parameters and type parameters', [
      [/\bAwaitable\b/g, 'Soon'],
      [/\bOwn\b/g, 'Extra'],
      ['resetThrottle(username', 'resetThrottle(name'],
    ]);
  });

  describe('of inputs', () => {
    refuses('a removed optional option', [/loginURL\?: .*/, ''], '.loginURL is removed');
    refuses('a removed inherited option', [/usernameField\?: .*/, ''], '.usernameField is removed');
    refuses('an option that becomes required', ['loginURL?:', 'loginURL:'], 'is now required');
    refuses(
      'a new required option',
      addTo('SignedInOptions', 'realm: string;'),
      '.realm is new and required',
    );
    refuses(
      'a narrowed option',
      ['ThrottleOptions | false', 'ThrottleOptions'],
      '.throttle can no longer be false',
    );
    refuses(
      'an option that no longer takes undefined',
      ['all?: boolean | undefined', 'all?: boolean'],
      '.all can no longer be undefined',
    );
    refuses(
      "a new required method on an app's object",
      addTo('Limiter', 'block(key: string): void;'),
      '.block is new and required',
    );
    refuses(
      'a new required parameter',
      ['options?: SignOutOptions)', 'options: SignOutOptions)'],
      'signOut needs more arguments',
    );
    refuses(
      'a removed optional parameter',
      [', prefix?: string', ''],
      'pseudonymOf(prefix) is removed',
    );
    refuses(
      'a narrowed type parameter',
      ['userTokens<Id extends UserId', 'userTokens<Id extends string'],
      'userTokens<Id> can no longer be number',
    );
    refuses(
      'a callback that may give less',
      [/(findUser: \(username: string\) => Awaitable<User) \| false/, '$1'],
      '.findUser() can no longer be',
    );
    refuses(
      'a callback that is given more kinds of value',
      ['oldHash: string', 'oldHash: string | null'],
      '.onRehash(oldHash) can now also be null',
    );
    allows('new optional options and parameters', [
      addTo('ProviderOptions', 'par?: boolean;'),
      addTo('OidcOptions', 'groups?: readonly string[];'),
      ['resetThrottle(username: string', '$&, tenant?: string'],
      ['refresh(refreshToken: string', '$&, options?: { scope?: string }'],
    ]);
    allows('wider inputs, and another argument for a callback', [
      ['hashPassword(password: string', '$& | Uint8Array'],
      [/(interface MicrosoftOptions[^}]*clientSecret): string/, '$1?: string | undefined'],
      ['findUser: (username: string', '$&, tenant: string'],
    ]);
  });

  describe('of outputs', () => {
    refuses(
      'a new FailureCode',
      ['readonly busy: 503;', '$& readonly cross_site: 403;'],
      'FailureCode can now also be "cross_site"',
    );
    refuses(
      'a removed FailureCode',
      ['readonly busy: 503;', ''],
      'FailureCode can no longer be "busy"',
    );
    refuses(
      'a new code on SignInError alone',
      ['readonly code: FailureCode', "$& | 'cross_site'"],
      'SignInError().code can now also be "cross_site"',
    );
    refuses(
      'a wider result inside a promise',
      [/(function hashPassword.*Promise<string)/, '$1 | null'],
      'hashPassword() can now also be null',
    );
    refuses('a field that becomes optional', ['req: Request;', 'req?: Request;'], 'now optional');
    refuses('a removed optional field', [/linkTo\?: .*/, ''], '.linkTo is removed');
    refuses(
      'a result that becomes any',
      [/(function pseudonymOf.*): string;/, '$1: any;'],
      'pseudonymOf() was string and is any',
    );
    refuses(
      'any string in place of a list of names',
      [/type FailureCode = .*;/, "type FailureCode = 'busy' | (string & {});"],
      'FailureCode can no longer be',
    );
    allows('suggested names for a string', [['oldHash: string', "oldHash: 'a' | (string & {})"]]);
    allows('new fields and methods', [
      addTo('Failure', 'hint?: string;'),
      addTo('Tokens', 'type?: string;'),
      addTo('Client', 'introspect(token: string): Promise<boolean>;'),
      addTo('Isolated', 'loginOf(req: SignInRequest): Date;'),
    ]);
  });

  describe('of classes', () => {
    refuses('a removed method', [/resetThrottle\(.*/, ''], '.resetThrottle is removed');
    refuses(
      'a method that becomes protected',
      ['    resetThrottle(', 'protected $&'],
      '.resetThrottle is removed',
    );
    refuses(
      "a method's narrowed parameter",
      ['resetThrottle(username: string', "resetThrottle(username: 'ada'"],
      '.resetThrottle(username) was string and is "ada"',
    );
    refuses(
      'a removed overload',
      ['constructor(options: LocalOptions<User>);', ''],
      'LocalStrategy needs more arguments',
    );
    refuses(
      'a constructor that becomes private',
      ['constructor(options?: SignedInOptions)', 'private $&'],
      'SignedInStrategy can no longer be called',
    );
    refuses(
      'a class that becomes abstract',
      ['class SignedInStrategy', 'abstract $&'],
      'SignedInStrategy is now abstract',
    );
    refuses(
      'an inherited field that becomes read-only',
      [/(class SignInStrategy[^]*?)name: string;/, '$1readonly name: string;'],
      '.name is now read-only',
    );
    allows('new methods and overloads, and any change to what is not public', [
      addTo('LocalStrategy', 'added(): void; private more; #private; constructor(name: string);'),
      ['private readonly loginURL;', ''],
      [/protected outcomeOf.*/, ''],
    ]);
  });

  describe("of additions to other packages' types", () => {
    refuses(
      'a removed route option',
      ["loginHint?: RouteOptions['loginHint'];", ''],
      'passport.AuthenticateOptions.loginHint is removed',
    );
    refuses(
      'a narrowed route option',
      ["RouteOptions['maxAge']", '300 | undefined'],
      'passport.AuthenticateOptions.maxAge can no longer be number',
    );
    refuses(
      "a removed overload of Passport's",
      [/authorize\(strategy[^]*?AuthorizeRet;/, ''],
      'passport.Authenticator.authorize',
    );
    refuses(
      "a removed field of Express's",
      ['AuthInfo extends SignInInfo', 'AuthInfo'],
      'global.Express.AuthInfo.returnTo is removed',
    );
    refuses(
      'an augmentation that is gone',
      ['declare global', 'declare namespace Unused'],
      'global.Express.AuthInfo is removed',
    );
    allows('new route options and fields', [
      addTo('AuthenticateOptions', 'acr?: string;'),
      addTo('AuthInfo', 'recoveryCodes?: string[];'),
    ]);
  });

  describe('of the other entry points', () => {
    refuses('a break in /mock', [/ \| 'hang'/, ''], 'can no longer be "hang"', '/mock');
    allows('a new member of a union that is only an input', [["'hang'", "$& | 'slow'"]], '/mock');
    refuses('a break in /sqlite', [/wal\?: .*/, ''], '.wal is removed', '/sqlite');
    refuses(
      'a break in /backend',
      ['supportedServices(): string[]', 'supportedServices(): readonly string[]'],
      '.supportedServices() was string[] and is readonly string[]',
      '/backend',
    );
    refuses(
      "a break in /classic's route options",
      [/openIDRealm\?: .*/, ''],
      'passport.AuthenticateOptions.openIDRealm is removed',
      '/classic',
    );
    refuses(
      "a break in /classic's verify function",
      [/(type Verifier<[^]*?refreshToken: string)/, '$1 | undefined'],
      'GitHubStrategy',
      '/classic',
    );
  });
});

describe('the comparison with the declarations of 0582e43', function () {
  this.timeout(LONG_MS);
  let typeNames;
  before(() => (typeNames = typeNamesOf('0582e43')));
  const { refuses, allows } = testsOf('0582e43', (released, today) => [
    ...breaksBetween(released, today),
    ...protectedBreaksBetween(released, today, typeNames),
  ]);

  describe('of public members', () => {
    refuses(
      'a removed method of setUpSignIn',
      [/pendingUserOf\(req.*/, ''],
      '.pendingUserOf is removed',
    );
    refuses(
      'a removed option of setUpSignIn',
      [/rememberFor\?: .*/, ''],
      '.rememberFor is removed',
    );
    refuses(
      'a break in /passkey',
      [/signInOptions\(req.*/, ''],
      '.signInOptions is removed',
      '/passkey',
    );
    allows("any change to a member under one of the library's own symbols", [
      [/\[ATTACH\]\(setUp: SetUp\): void;/, ''],
      [/readonly \[CHECKS_LINKS\]: boolean;/, ''],
    ]);
  });

  describe('of protected members', () => {
    refuses(
      'a removed method',
      [/protected paramsFor.*/, ''],
      'GitHubStrategy.paramsFor is removed',
    );
    refuses(
      'a removed field',
      [/protected readonly warnOnce.*/, ''],
      'LocalStrategy.warnOnce is removed',
    );
    refuses(
      'a removed static field',
      [/protected static readonly original.*/, ''],
      'GoogleStrategy.original is removed',
      '/classic',
    );
    refuses(
      'a method that becomes private',
      ['protected routeOf', 'private routeOf'],
      'PasskeyStrategy.routeOf is removed',
      '/passkey',
    );
    refuses(
      'a new required parameter',
      ['thrown: unknown): Outcome', 'thrown: unknown, more: object): Outcome'],
      'LocalStrategy.outcomeOf needs more arguments',
    );
    refuses(
      'a removed parameter',
      ['mayUseCookies(options: RouteOptions)', 'mayUseCookies()'],
      'GitHubStrategy.mayUseCookies(options) is removed',
    );
    refuses(
      'another type for a parameter, whose own type comes from another entry point',
      ['callbackURLFor(req: SignInRequest', 'callbackURLFor(req: string'],
      'GoogleStrategy.callbackURLFor(req) was SignInRequest and is string',
      '/classic',
    );
    refuses(
      'another result',
      [/(protected hadFactor\(.*)Promise<boolean>/, '$1Promise<string>'],
      'TotpStrategy.hadFactor() can no longer be',
    );
    allows('new names and shapes for the types that an app cannot name', [
      [/\bSetUp\b/g, 'Context'],
      [/type Outcome = .*/, 'type Outcome = { action: string };'],
      ['{ setUp, name }: Route', 'route: number'],
      ['readonly admissions: RequestSlot<Admission>;', ''],
    ]);
    allows('a new member, a new optional parameter, and a member that becomes public', [
      addTo('LocalStrategy', 'protected added(): void;'),
      ['thrown: unknown): Outcome', 'thrown: unknown, more?: object): Outcome'],
      ['protected paramsFor', 'paramsFor'],
    ]);
  });
});
