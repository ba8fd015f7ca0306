import { chown, copyFile } from 'node:fs/promises';
import { join } from 'node:path';
import { CACHE, exec, needFiles, PASSWORD } from './process.js';

const NOBODY = 65534;

/** Starts Gitea with the user `ada`. Gives a function that posts to its API as her. */
export async function startGitea(hook, server) {
  const installed = join(CACHE, 'gitea/bin/gitea');
  needFiles(hook, installed);
  const { folder, port, url } = await server.prepare(hook);
  const settings = await server.write(
    'app.ini',
    `[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = ${port}
ROOT_URL = ${url}/
DISABLE_SSH = true
OFFLINE_MODE = true
[database]
DB_TYPE = sqlite3
SQLITE_JOURNAL_MODE = MEMORY
[security]
INSTALL_LOCK = true
[oauth2]
JWT_SIGNING_ALGORITHM = ES256
INVALIDATE_REFRESH_TOKENS = true
[cron.update_checker]
ENABLED = false
[log]
LEVEL = Warn
`,
  );

  // Gitea refuses to run as root, and another user cannot reach root's cache.
  const owner = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined;
  const gitea = owner ? join(folder, 'gitea') : installed;
  if (owner) {
    await copyFile(installed, gitea);
    for (const path of [folder, settings]) await chown(path, NOBODY, NOBODY);
  }
  const options = { ...owner, cwd: folder, env: { PATH: '/usr/bin:/bin', HOME: folder } };
  const common = ['--config', settings, '--work-path', folder];
  await server.start(gitea, [...common, 'web'], options);
  const ada = ['--username=ada', `--password=${PASSWORD}`, '--email=ada@example.com'];
  await exec(
    gitea,
    [...common, 'admin', 'user', 'create', ...ada, '--must-change-password=false'],
    options,
  );

  return async (path, json) => {
    const authorization = `Basic ${btoa(`ada:${PASSWORD}`)}`;
    const headers = { authorization, 'content-type': 'application/json' };
    const body = JSON.stringify(json);
    const reply = await fetch(`${url}/api/v1${path}`, { method: 'POST', headers, body });
    if (!reply.ok) throw new Error(`Gitea refused ${path}: ${await reply.text()}`);
    return reply.json();
  };
}
