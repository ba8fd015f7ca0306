import { Router, type Request, type Response } from 'express';
import type { Services } from '../app.js';
import { userOf, type Auth } from '../auth.js';
import { onRefusal } from '../errors.js';
import { Refusal } from '../messages.js';
import { textOf } from '../text.js';

export function noteRoutes({ notes }: Services, { guard }: Auth) {
  const router = Router().use(guard());

  const show = (req: Request, res: Response) =>
    res.render('notes', { notes: notes.of(userOf(req).id), draft: textOf(req.body?.text) });

  function add(req: Request, res: Response) {
    const text = textOf(req.body.text).replaceAll('\r\n', '\n').trim();
    if (text === '' || text.length > 5000) throw new Refusal('bad_note');
    notes.add(userOf(req).id, text);
    res.redirect(303, '/notes');
  }

  router.get('/', show);
  router.post('/', add, onRefusal(show));
  router.post('/:id/delete', (req, res) => {
    notes.remove(userOf(req).id, req.params.id);
    res.redirect(303, '/notes');
  });

  return router;
}
