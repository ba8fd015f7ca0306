// A failed sign-in redirects to an empty form. This puts the name and the tick back.
const form = document.querySelector('main form');
const { username, remember } = form.elements;

const kept = JSON.parse(sessionStorage.getItem('sign-in'));
sessionStorage.removeItem('sign-in');
if (kept && new URLSearchParams(location.search).has('failure')) {
  if (username) username.value ||= kept.username ?? '';
  remember.checked = kept.remember;
}

form.addEventListener('submit', () => {
  const typed = { username: username?.value, remember: remember.checked };
  sessionStorage.setItem('sign-in', JSON.stringify(typed));
});
