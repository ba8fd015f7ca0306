import * as entryPoints from './imported.mjs';
import { serve } from './site.cjs';

it('serves', () => serve(entryPoints), 120_000);
