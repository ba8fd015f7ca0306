import { Router, type Request, type Response } from 'express';
import type { Context } from '../app.js';
import { userOf } from '../auth.js';
import { onRefusal } from '../errors.js';
import { Refusal } from '../messages.js';
import { textOf } from '../text.js';

export function noteRoutes({ notes }: Context) {
  const router = Router();

  const show = (req: Request, res: Response) =>
    res.render('notes', { notes: notes.of(userOf(req).id), draft: textOf(req.body?.text) });

  function add(req: Request, res: Response) {
    const text = textOf(req.body?.text).replaceAll('\r\n', '\n').trim();
    if (text === '' || text.length > 5000) throw new Refusal('bad_note');
    notes.add(userOf(req).id, text);
    res.redirect(303, '/notes');
  }

  router.get('/notes', show);
  router.post('/notes', add, onRefusal(show));
  router.post('/notes/:id/delete', (req, res) => {
    notes.remove(userOf(req).id, req.params.id);
    res.redirect(303, '/notes');
  });

  return router;
}
