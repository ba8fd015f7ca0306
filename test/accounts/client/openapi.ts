// Holds real requests and replies against openapi.json.
import { readFileSync } from 'node:fs';
import addFormats from 'ajv-formats';
import { Ajv2020 } from 'ajv/dist/2020.js';

const TEXT = readFileSync(new URL('../../../openapi.json', import.meta.url), 'utf8');
export const OPENAPI = JSON.parse(TEXT);

/** The tests' one provider. In the file it is `{provider}`. */
export const PROVIDER = 'work';

/** Each operation under a name such as `POST /sign-in`. */
export const OPERATIONS = Object.fromEntries(
  Object.entries(OPENAPI.paths).flatMap(([path, item]) =>
    ['get', 'post']
      .filter((method) => item[method])
      .map((method) => [`${method.toUpperCase()} ${path}`, item[method]]),
  ),
);

export function routeOf(method, url) {
  const path = new URL(url, 'http://localhost').pathname.replace(/^\/auth(?=\/)/, '');
  return `${method} ${path.replace(`/${PROVIDER}`, '/{provider}')}`;
}

const ajv = addFormats(new Ajv2020({ strict: false, allErrors: true }));

/** The file leaves room for later fields. Here a field that it does not name is a fault. */
function closed(_key, schema) {
  const isOpen = schema?.type === 'object' && schema.properties && !schema.allOf;
  return isOpen ? { additionalProperties: false, ...schema } : schema;
}

const validators = new Map();

function faultsIn(value, schema) {
  if (!validators.has(schema)) {
    const whole = { ...schema, components: { schemas: OPENAPI.components.schemas } };
    validators.set(schema, ajv.compile(JSON.parse(JSON.stringify(whole), closed)));
  }
  const validate = validators.get(schema);
  if (validate(value)) return [];
  return validate.errors.map(
    (it) => `${it.instancePath} ${it.message} ${JSON.stringify(it.params)}`,
  );
}

export function responseOf(route, status) {
  const { responses } = OPERATIONS[route];
  const response = responses[status] ?? responses[`${String(status)[0]}XX`];
  return response?.$ref ? OPENAPI.components.responses[response.$ref.split('/').at(-1)] : response;
}

/** How a reply differs from the file. */
export function faultsInReply(route, { status, headers, json }) {
  const response = responseOf(route, status);
  if (!response) return [`the status ${status} is not described`];
  const schema = response.content?.['application/json']?.schema;
  const missing = Object.entries(response.headers ?? {})
    .filter(([name, { required }]) => required && !headers.has(name))
    .map(([name]) => `the header ${name} is missing`);
  return [...missing, ...(schema ? faultsIn(json, schema) : [])];
}

/** How the fields of a post differ from the file. */
export function faultsInFields(route, fields) {
  const [media] = Object.values(OPERATIONS[route].requestBody?.content ?? {});
  return faultsIn(fields, media?.schema ?? NO_FIELDS);
}

const NO_FIELDS = { type: 'object', properties: {} };
