import { writeFileSync } from 'node:fs';
import { packed } from './project.js';
import { LIST, publicApiOf } from './public-api.js';

writeFileSync(LIST, (await publicApiOf(packed().folder)).text);
