import { appCode, NotesVisitor } from './notes-support.js';

/** A visitor of the frozen notes app of 0582e43, which has pages of its own. */
export class ReleasedVisitor extends NotesVisitor {
  async link(provider, username) {
    return this.answerMock(await this.submit(`/profile/link/${provider}`), username);
  }

  /** Asks for a code on the form `path`, and enters it. Gives the page that follows. */
  async proveAddress(path, email) {
    await this.submit(path, { email });
    const code = await this.mail.codeFor(email);
    return this.submitAndFollow('/login/email/code', { code });
  }

  async setUpAuthenticator() {
    const { text } = await this.get('/profile/authenticator');
    const [, key] = /secret=(\w+)/.exec(text);
    const page = await this.submit('/profile/authenticator', { code: appCode(key, 0) });
    return { key, recoveryCodes: recoveryCodesOn(page) };
  }

  async addPasskey(device, traits) {
    const { json } = await this.post('/profile/passkeys/options');
    const credential = JSON.stringify(device.register(json, traits));
    return this.submitAndFollow('/profile/passkeys', { credential });
  }

  async usePasskey(device, traits) {
    const { json } = await this.post('/login/passkey/options');
    const credential = JSON.stringify(device.sign(json, traits));
    return this.submitAndFollow('/login/passkey', { credential });
  }
}

const recoveryCodesOn = ({ text }) => text.match(/(?<=<li><code>)[^<]+/g);
