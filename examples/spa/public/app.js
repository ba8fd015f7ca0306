import { finishSignIn, startSignIn } from './sign-in.js';

const TOKEN = 'user-token';
const element = (id) => document.getElementById(id);

/** Calls the guarded API. Gives nothing if there is no token that it accepts. */
async function api(path, method = 'GET') {
  const token = sessionStorage.getItem(TOKEN);
  if (!token) return undefined;
  const headers = { Authorization: `Bearer ${token}` };
  const response = await fetch(`/api/${path}`, { method, headers });
  if (response.ok) return response;
  if (response.status !== 401) throw new Error(`The API answered ${response.status}.`);
  sessionStorage.removeItem(TOKEN);
  return undefined;
}

async function render() {
  const user = await (await api('me'))?.json();
  const services = user ? {} : await (await fetch('/auth')).json();
  for (const button of document.querySelectorAll('[data-service]')) {
    const { service } = button.dataset;
    button.hidden = !services[service];
    button.onclick = () => startSignIn(service, services[service]).catch(showProblem);
  }
  element('user-id').textContent = user?.id ?? '';
  element('sign-ins').textContent = user?.signIns ?? '';
  element('signed-in').hidden = !user;
  element('signed-out').hidden = !!user;
}

function showProblem(error) {
  element('problem').textContent = error.message;
  element('problem').hidden = false;
}

/** Does something, says if it failed, and shows how things stand afterwards. */
async function act(action) {
  element('problem').hidden = true;
  await action().catch(showProblem);
  await render().catch(showProblem);
  element('waiting').hidden = true;
}

element('sign-out').onclick = () => act(async () => sessionStorage.removeItem(TOKEN));
element('sign-out-everywhere').onclick = () => act(() => api('sign-out-everywhere', 'POST'));

await act(async () => {
  const isCallback = location.pathname.startsWith('/callback/');
  if (isCallback) sessionStorage.setItem(TOKEN, await finishSignIn());
});
