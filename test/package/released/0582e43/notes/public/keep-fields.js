// A failed sign-in redirects to an empty form. This puts the name or address back, and the tick.
const form = document.querySelector('main form');
const field = form.querySelector('[name=username], [name=email]');
const { remember } = form.elements;

const kept = JSON.parse(sessionStorage.getItem(location.pathname));
sessionStorage.clear();
if (kept && new URLSearchParams(location.search).has('failure')) {
  if (field) field.value ||= kept.typed ?? '';
  if (remember) remember.checked = kept.isTicked;
}

form.addEventListener('submit', () => {
  const state = { typed: field?.value, isTicked: remember?.checked };
  sessionStorage.setItem(location.pathname, JSON.stringify(state));
});
