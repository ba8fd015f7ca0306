// Loads packages into a new process, by `import` or by `require`, and prints what that took.
const [way, ...names] = process.argv.slice(2);
const load = way === 'import' ? (name) => import(name) : require;

async function main() {
  // The loader's own start is not the packages' cost.
  await load('node:path');
  const [before, start] = [process.cpuUsage(), performance.now()];
  await Promise.all(names.map((name) => load(name)));
  const ms = performance.now() - start;
  const { user, system } = process.cpuUsage(before);
  console.log(JSON.stringify({ cpu: (user + system) / 1000, ms }));
}

main();
