/** The pages' one script. They work without it, apart from passkeys. Its words come from the page. */
export const JS = String.raw`
const card = document.querySelector('.signin-card');
const all = (selector) => card.querySelectorAll(selector);
const passkeyForm = card.querySelector('[data-signin-passkey]');
let isSending = false;
let release, ceremony, renewal;

// A second post would cancel the first one's answer, and lose the new session's cookie with it.
function setSending(value, button) {
  isSending = value;
  clearTimeout(release);
  for (const busy of all('[aria-busy]')) busy.removeAttribute('aria-busy');
  if (!value) return;
  button?.setAttribute('aria-busy', 'true');
  release = setTimeout(setSending, 30000, false); // The visitor may have pressed Stop.
}

card.addEventListener('submit', (event) => {
  if (isSending) return event.preventDefault();
  if (event.target === passkeyForm) {
    event.preventDefault();
    return usePasskey(event.submitter);
  }
  stopCeremony();
  // A password manager saves only what is in a password field.
  for (const toggle of all('[data-signin-reveal]')) reveal(toggle, false);
  setSending(true, event.submitter);
});
addEventListener('pageshow', () => setSending(false));

// The form has worked, but the app's own page then redirected to another origin.
document.addEventListener('securitypolicyviolation', ({ effectiveDirective, disposition }) => {
  if (isSending && effectiveDirective === 'form-action' && disposition === 'enforce') {
    location.assign(card.dataset.signinDestination);
  }
});

const inputOf = (toggle) => document.getElementById(toggle.getAttribute('aria-controls'));

function reveal(toggle, isShown) {
  if ((inputOf(toggle).type === 'text') === isShown) return;
  inputOf(toggle).type = isShown ? 'text' : 'password';
  [toggle.textContent, toggle.dataset.signinReveal] = [toggle.dataset.signinReveal, toggle.textContent];
}

for (const toggle of all('[data-signin-reveal]')) {
  toggle.hidden = false;
  toggle.addEventListener('click', () => reveal(toggle, inputOf(toggle).type === 'password'));
}

for (const button of all('[data-signin-copy]')) {
  const label = button.textContent;
  const source = button.closest('.signin-secret').querySelector('pre');
  button.hidden = false;
  button.addEventListener('click', async () => {
    try {
      await navigator.clipboard.writeText(source.textContent);
    } catch {
      // Plain HTTP has no clipboard. If the older way fails too, the text stays selected.
      getSelection().selectAllChildren(source);
      if (!document.execCommand('copy')) return;
    }
    button.textContent = button.dataset.signinCopy;
    setTimeout(() => (button.textContent = label), 2000);
  });
}

// "Remember me" is in the page's main form, if it has one, and counts for the other ways too.
for (const part of all('[data-signin-scripted]')) part.hidden = false;
const isRemembered = () => Boolean(card.querySelector('[name=remember]:checked'));

for (const link of all('[data-signin-provider]')) {
  link.addEventListener('click', () => {
    const url = new URL(link.href);
    if (isRemembered()) url.searchParams.set('remember', 'on');
    else url.searchParams.delete('remember');
    link.href = url;
  });
}

function stopCeremony() {
  clearTimeout(renewal);
  ceremony?.abort(); // A browser allows one at a time.
}

async function usePasskey(button) {
  setSending(true, button);
  try {
    await askDevice();
  } catch (error) {
    if (error.name === 'AbortError') return; // A later click has taken over.
    const { cancelled, exists, failed } = passkeyForm.dataset;
    setSending(false);
    showProblem({ NotAllowedError: cancelled, InvalidStateError: exists }[error.name] ?? failed);
    offerAutofill();
  }
}

async function offerAutofill() {
  const hasField = card.querySelector('[autocomplete$=webauthn]');
  if (!hasField || !('autofill' in passkeyForm.dataset)) return;
  if (!(await PublicKeyCredential.isConditionalMediationAvailable?.()) || isSending) return;
  askDevice('conditional').catch(() => {}); // Nobody asked for it, and the button still works.
}

async function askDevice(mediation) {
  stopCeremony();
  const { signal } = (ceremony = new AbortController());
  // The browser would offer autofill for ever, but a challenge lasts only 10 minutes.
  if (mediation) renewal = setTimeout(offerAutofill, 5 * 60 * 1000);

  const body = new URLSearchParams(new FormData(passkeyForm));
  const reply = await fetch(passkeyForm.action + '/options', { method: 'POST', body, signal });
  // The login has ended, is too old or is someone else's. The form's own route says which.
  if (!mediation && [401, 403].includes(reply.status)) return postPasskey('');
  if (!reply.ok) throw new Error('The server gave no options.');

  const publicKey = decoded(await reply.json());
  const credential = publicKey.user
    ? await navigator.credentials.create({ publicKey, signal })
    : await navigator.credentials.get({ publicKey, mediation, signal });
  postPasskey(encoded(credential));
}

function postPasskey(credential) {
  setSending(true, passkeyForm.querySelector('button'));
  passkeyForm.elements.credential.value = credential;
  if (isRemembered()) {
    const field = { type: 'hidden', name: 'remember', value: 'on' };
    passkeyForm.append(Object.assign(document.createElement('input'), field));
  }
  passkeyForm.submit();
}

function decoded(options) {
  const bytes = (text) =>
    Uint8Array.from(atob(text.replaceAll('-', '+').replaceAll('_', '/')), (it) => it.charCodeAt(0));
  const withId = (it) => it && { ...it, id: bytes(it.id) };
  return {
    ...options,
    challenge: bytes(options.challenge),
    user: withId(options.user),
    allowCredentials: options.allowCredentials?.map(withId),
    excludeCredentials: options.excludeCredentials?.map(withId),
  };
}

// Some password managers return an object whose toJSON throws, so this reads the fields.
function encoded({ id, type, response }) {
  const answer = {};
  for (const name of ['clientDataJSON', 'attestationObject', 'authenticatorData', 'signature', 'userHandle']) {
    if (!response[name]) continue;
    const base64 = btoa(String.fromCharCode(...new Uint8Array(response[name])));
    answer[name] = base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
  }
  try {
    answer.transports = response.getTransports?.();
  } catch {
    // They are only a hint.
  }
  return JSON.stringify({ id, rawId: id, type, response: answer });
}

function showProblem(text) {
  card.querySelector('.signin-problem')?.remove();
  const notice = document.createElement('p');
  notice.className = 'signin-notice signin-problem';
  notice.setAttribute('role', 'alert');
  notice.textContent = text;
  card.querySelector('h1').after(notice);
  notice.scrollIntoView({ block: 'nearest' });
}

if (window.PublicKeyCredential) {
  for (const note of all('[data-signin-unsupported]')) note.remove();
  for (const { dataset } of all('[data-signin-signal]')) {
    PublicKeyCredential[dataset.signinSignal]?.(JSON.parse(dataset.details)).catch(() => {});
  }
  if (passkeyForm) {
    passkeyForm.hidden = false;
    offerAutofill();
  }
}
`;
