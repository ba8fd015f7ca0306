/** The mails. `{name}` is the product's name in every text. */
export const MAIL_TEXTS = {
  mailSignUpSubject: 'Confirm your address for {name}',
  mailSignUp: 'Enter this code to finish making your {name} account:',
  mailSignInSubject: 'Your code for {name}',
  mailSignIn: 'Enter this code to sign in to {name}:',
  mailSignInNew: 'Enter this code to make a {name} account and sign in:',
  mailResetSubject: 'Reset your {name} password',
  mailReset: 'Enter this code to choose a new password for {name}:',
  mailNewEmailSubject: 'Confirm your new address for {name}',
  mailNewEmail: 'Enter this code to use this address for your {name} account:',
  mailCodeAdvice:
    'The code works for 10 minutes, in the browser where it was asked for. Do not give it to ' +
    'anyone. If you did not ask for it, you can ignore this mail.',
  mailSeparateAccount:
    'You already sign in to {name} with {providers}. This code makes a separate account. To reach ' +
    'the one that you have, sign in with {providers} instead.',

  mailHasAccountSubject: 'You have a {name} account already',
  mailHasAccount:
    'Someone tried to sign up for {name} with this address, but it has an account already. If ' +
    'that was you, sign in instead. You can also choose a new password there.',
  mailHasProvider:
    'Someone asked to reset a {name} password for this address. You sign in with {providers}, so ' +
    'there is no password to reset.',
  mailIgnore: 'If it was not you, you can ignore this mail. Nothing has changed.',

  mailNoticeSubject: 'Your {name} account has changed',
  mailNoticeDevice: 'This was done from {device}.',
  mailNoticeAdvice: 'If this was not you, check your account now, or ask {name} for help.',
  mailNoticeWaysLeft: 'These can still sign in to your account: {ways}.',
  mailNoticePasskeysLeft: 'passkeys ({count})',
  noticePassword: 'A new password was saved for your {name} account.',
  noticeReset: 'The password of your {name} account was reset, and all devices were signed out.',
  noticeEmail: 'The address of your {name} account is now {email}.',
  noticeUsername: 'The username of your {name} account is now {username}.',
  noticeIdentityAdded: 'You can now sign in to {name} with {provider}.',
  noticeIdentityRemoved: 'You can no longer sign in to {name} with {provider}.',
  noticePasskeyAdded: 'A passkey was added to your {name} account.',
  noticePasskeyRemoved: 'A passkey was removed from your {name} account.',
  noticeTotpOn: 'An authenticator app was set up for your {name} account.',
  noticeTotpOff: 'The authenticator app of your {name} account was turned off.',
  noticeRecoveryCodes: 'Your {name} account has new recovery codes. The old ones no longer work.',
  noticeRemoved: 'Your {name} account was deleted.',
};
