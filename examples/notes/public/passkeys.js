// The button with the ID "passkey" gets options from the server, asks the device, and posts its answer.
const button = document.querySelector('#passkey');
const { form, formAction } = button;
const isSupported = Boolean(window.PublicKeyCredential?.parseRequestOptionsFromJSON);
const hasAutofill = Boolean(form.querySelector('[autocomplete$=webauthn]'));

const PROBLEMS = {
  NotAllowedError: 'The passkey was cancelled or not found, and nothing has changed.',
  InvalidStateError: 'This device already has a passkey for your account.',
};

let running, renewal;

async function askDevice(mediation) {
  clearTimeout(renewal);
  running?.abort(); // A browser allows one request at a time.
  const { signal } = (running = new AbortController());
  // The browser would offer autofill for ever, but a challenge lasts only 10 minutes.
  if (mediation === 'conditional') renewal = setTimeout(offerAutofill, 5 * 60 * 1000);

  const reply = await fetch(`${formAction}/options`, { method: 'POST', signal });
  // The login has ended or is too old. The form's own route says which, and keeps the way back.
  if (reply.redirected || reply.status === 401) return post('');
  const options = await reply.json();

  const credential = options.user
    ? await navigator.credentials.create({
        publicKey: PublicKeyCredential.parseCreationOptionsFromJSON(options),
        signal,
      })
    : await navigator.credentials.get({
        publicKey: PublicKeyCredential.parseRequestOptionsFromJSON(options),
        mediation,
        signal,
      });
  post(answerFrom(credential));
}

function post(credential) {
  form.elements.credential.value = credential;
  form.action = formAction;
  form.submit();
}

// Some password managers return an object whose toJSON throws, so this reads the fields.
function answerFrom({ id, type, response }) {
  const answer = { id, rawId: id, type, response: {} };
  const names = [
    'clientDataJSON',
    'attestationObject',
    'authenticatorData',
    'signature',
    'userHandle',
  ];
  for (const name of names.filter((name) => response[name])) {
    const base64 = btoa(String.fromCharCode(...new Uint8Array(response[name])));
    answer.response[name] = base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
  }
  try {
    answer.response.transports = response.getTransports?.();
  } catch {
    // They are only a hint.
  }
  return JSON.stringify(answer);
}

async function offerAutofill() {
  if (!hasAutofill || !(await PublicKeyCredential.isConditionalMediationAvailable?.())) return;
  askDevice('conditional').catch(() => {}); // Nobody asked for it, and the button still works.
}

function showProblem(error) {
  if (error.name === 'AbortError') return; // A later click has taken over.
  document.querySelectorAll('.notice').forEach((notice) => notice.remove());
  const notice = document.createElement('p');
  notice.className = 'notice problem';
  notice.role = 'alert';
  notice.textContent = PROBLEMS[error.name] ?? 'That did not work. Please try again.';
  document.querySelector('h1').after(notice);
  notice.scrollIntoView({ block: 'center' });
  offerAutofill();
}

button.addEventListener('click', (event) => {
  event.preventDefault();
  askDevice().catch(showProblem);
});
if (isSupported) {
  button.hidden = false;
  offerAutofill();
}
