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

  consentTitle: 'Allow {app} to use your account?',
  consentUser: 'You are signed in to {name} as {user}.',
  consentScopes: '{app} will be able to:',
  consentEverything: '{app} will be able to use {name} in your name.',
  consentAdvice: 'Allow this only if you have just started to sign in to {app} on this device.',
  consentAllow: 'Allow',
  consentDeny: 'Cancel',
};
