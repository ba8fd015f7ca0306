/** The pages for signing in and up, and the words that all pages share. */
export const PAGE_TEXTS = {
  pageTitle: '{title} · {name}',
  continue: 'Continue',
  cancel: 'Cancel',
  or: 'or',
  copy: 'Copy',
  copied: 'Copied',
  download: 'Download',
  problemTitle: 'Before you go on',
  onwardTitle: 'One moment',
  onwardIntro: 'You are being taken to the next page. If nothing happens, use this button.',
  failureProvider:
    'The service that you chose is not working right now. Try again in a moment, or use another way.',

  emailLabel: 'E-mail address',
  usernameLabel: 'Username',
  usernameOrEmailLabel: 'Username or e-mail address',
  passwordLabel: 'Password',
  newPasswordLabel: 'New password',
  passwordHint: 'Use at least {min} characters.',
  passwordShow: 'Show',
  passwordHide: 'Hide',
  rememberLabel: 'Remember me',
  optionalLabel: '{label} (optional)',
  codeLabel: 'Code',

  signInTitle: 'Sign in',
  signInButton: 'Sign in',
  signInLink: 'Have an account? Sign in',
  backToSignIn: 'Back to sign-in',
  continueWith: 'Continue with {provider}',
  signInAgainTitle: 'Sign in again',
  signInAgainIntro: 'To keep your account safe, confirm that it is you.',
  signInAgainAs: 'To keep your account safe, confirm that you are {user}.',
  signInLost:
    'Please sign in again. If you were making a change, you can then check it in your account.',
  signInWrongUser:
    'That is not the account that is signed in here. Use the same one, or sign out first.',

  signUpTitle: 'Create an account',
  signUpButton: 'Create account',
  signUpLink: 'New here? Create an account',
  signUpJustMade:
    'An account with this name was made a moment ago. If that was you, sign in. If not, choose another name.',
  detailsTitle: 'One more step',
  detailsIntro: 'Fill this in to finish making your {name} account.',

  emailSignIn: 'Sign in with a mailed code',
  emailTitle: 'Sign in with a code',
  emailIntro: 'We will mail you a code. If you are new here, it also makes your account.',
  sendCodeButton: 'Send me a code',
  codeTitle: 'Check your mail',
  codeIntro: 'Enter the code from our mail to {email}. It works for 10 minutes.',
  codeMissing: 'No mail? It can take a minute, or land in your spam folder.',
  codeResend: 'Send it again',
  codeResent: 'The mail is on its way again. The code is the same.',
  codeStartAgain: 'Start again',
  codeOtherWay: 'Sign in another way',

  forgotPasswordLink: 'Forgot password?',
  forgotPasswordTitle: 'Reset your password',
  forgotPasswordIntro:
    'Enter the address of your account. We will mail you a code, so that you can choose a new password.',
  newPasswordTitle: 'Choose a new password',
  newPasswordIntro: 'This signs you in here, and signs you out everywhere else.',
  savePasswordButton: 'Save password',

  secondFactorTitle: 'Confirm that it is you',
  secondFactorIntro: 'Enter the code that your authenticator app shows for {name}.',
  secondFactorLost: 'If you have lost both the app and the codes, ask {name} for help.',
  trustLabel: 'Trust this browser',
  useRecoveryCode: 'Use a recovery code',
  useAuthenticator: 'Use your authenticator app',
  usePasskey: 'Use a passkey',
  recoveryCodeLabel: 'Recovery code',
  recoveryCodeIntro: 'Enter one of the recovery codes that you saved. Each works once.',
  stepUpIntro: 'The page that you asked for needs a stronger proof than your last sign-in.',
  stepUpImpossible:
    'The page that you asked for needs a second factor, and none can be set up here. Ask {name} for help.',

  linkTitle: 'You may have an account already',
  linkIntro:
    'Your {provider} account has the address {user}, and so does an account at {name}. Sign in to that account to link the two.',
  linkPending: 'When you sign in, the {provider} account of {user} will be linked to yours.',
  linkSignIn: 'Sign in and link',
  linkBack: 'Do not link it',
  linkSkip: 'Make a separate account',

  passkeySignIn: 'Sign in with a passkey',
  passkeyCancelled: 'The passkey was cancelled or not found. Try again, or use another way.',
  passkeyExists: 'This device has a passkey for your account already.',
  passkeyFailed: 'The passkey could not be used. Try again, or use another way.',
  passkeyUnknown:
    'That passkey no longer belongs to an account here. Sign in another way, and then add a new one.',
  passkeyUnsupported: 'Passkeys need a browser that supports them, with JavaScript turned on.',

  signOut: 'Sign out',
  signOutTitle: 'Sign out?',
  signedIn: 'You are signed in.',
  signedInAs: 'You are signed in as {user}.',
};
