// The notes, as a page and as an API.
import { Router, type Request, type Response } from 'express';
import type { Context } from '../accounts.js';
import { Refusal } from '../errors.js';
import { render } from '../site.js';

/** The posted note, unless it is empty or too long. */
function textIn({ body }: Request): string | undefined {
  const text = typeof body?.text === 'string' ? body.text.replaceAll('\r\n', '\n').trim() : '';
  return /^.{1,5000}$/su.test(text) ? text : undefined;
}

export function noteRoutes({ auth, notes }: Context) {
  const idOf = (req: Request) => auth.userOf(req)!.id;
  const signedIn = auth.authenticate('signed-in');
  const may = (scope: string) => auth.authenticate(['token', 'signed-in'], { scope });
  const show = (req: Request, res: Response, problem?: Refusal) =>
    res.send(render('notes', req, { notes: notes.of(idOf(req)), form: req.body, problem }));

  function add(req: Request, res: Response) {
    const { user, newest } = req.body ?? {};
    // The form names its writer, so an old tab cannot write to whoever is signed in now.
    if (!req.user || (user !== undefined && user !== String(idOf(req)))) {
      return res.status(req.user ? 403 : 401).send(render('unsaved', req, { form: req.body }));
    }
    const text = textIn(req);
    if (!text) return show(req, res.status(400), new Refusal('bad_note'));
    // It also names the newest note that its page showed, so a double tap adds only one.
    const isRepeat = notes.of(idOf(req)).some((it) => it.id > Number(newest) && it.text === text);
    if (!isRepeat) notes.add(idOf(req), text);
    res.redirect(303, '/notes');
  }

  return Router()
    .get('/notes', signedIn, (req, res) => show(req, res))
    .post('/notes', add)
    .post('/notes/:id/delete', signedIn, (req, res) => {
      notes.remove(idOf(req), req.params.id);
      res.redirect(303, '/notes');
    })
    .get('/api/notes', may('notes:read'), (req, res) => res.json({ notes: notes.of(idOf(req)) }))
    .post('/api/notes', may('notes:write'), (req, res) => {
      const text = textIn(req);
      if (!text) throw new Refusal('bad_note');
      res.status(201).json({ note: notes.add(idOf(req), text) });
    })
    .delete('/api/notes/:id', may('notes:write'), (req, res) => {
      if (!notes.remove(idOf(req), req.params.id)) throw new Refusal('not_found');
      res.sendStatus(204);
    });
}
