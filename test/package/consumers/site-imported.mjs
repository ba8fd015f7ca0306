import * as entryPoints from './imported.mjs';
import { serve } from './site.cjs';

await serve(entryPoints);
