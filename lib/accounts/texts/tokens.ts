/** API keys, and the page on which a user lets an app in. */
export const TOKEN_TEXTS = {
  failureKeyName: 'Give the key a name of at most {max} characters.',
  failureKeyScopes: 'Choose at least one of the things that a key may do.',
  failureKeyDays: 'Enter a whole number of days up to {max}, or 0 for a key that never expires.',
  failureUnknownApp:
    'The app that sent you here is not known to {name}, or its return address is wrong. It was ' +
    'given no access.',

  noticeApiKeyAdded: 'An API key named “{key}” was made for your {name} account.',
  apiKeysStillWork:
    'Your API keys ({count}) still work after a new password. Remove any that you do not know.',

  apiKeysHeading: 'Scripts and tools',
  apiKeysTitle: 'API keys',
  apiKeysCount: 'Keys in use: {count}',
  apiKeysIntro: 'A key lets a script or a tool use {name} as you. Keep it as secret as a password.',
  apiKeyExpires: 'Expires on {date}',
  apiKeyNoEnd: 'Never expires',
  apiKeyUnused: 'Not used yet',
  apiKeyNewHeading: 'A new key',
  apiKeyNameLabel: 'Name',
  apiKeyNameHint: 'Say where you will use it, so that you can recognise it later.',
  apiKeyScopesLabel: 'What it may do',
  apiKeyDaysLabel: 'Expiry',
  apiKeyDays: 'After {days} days',
  apiKeyCreate: 'Make a key',
  apiKeyMadeTitle: 'Your new API key',
  apiKeyMadeIntro: 'Copy it now, and keep it somewhere safe. It will not be shown again.',
  apiKeySaved: 'I have saved it',
  apiKeyRemoveTitle: 'Remove this API key?',
  apiKeyRemoveQuestion: 'Whatever uses the key “{key}” will stop working at once.',
  doneApiKeyRemoved: 'The key was removed.',

  consentTitle: 'Allow {app} to use your account?',
  consentScopes: '{app} will be able to:',
  consentEverything: '{app} will be able to use {name} as you.',
  consentAdvice: 'Allow this only if you have just started to sign in to {app} on this device.',
  consentAllow: 'Allow',
  consentOtherUser: 'Use another account',
};
