// Writes the console's types from the description that a running Galley serves.
// Usage: node scripts/console-types.js [http://127.0.0.1:3000]
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';

const TYPES_FILE = fileURLToPath(new URL('../apps/console/src/api/schema.ts', import.meta.url));

const PRIMITIVES = { string: 'string', integer: 'number', number: 'number', boolean: 'boolean' };

function objectOf({ properties = {}, required = [] }) {
  const fields = Object.entries(properties).map(
    ([name, schema]) =>
      `${JSON.stringify(name)}${required.includes(name) ? '' : '?'}: ${typeOf(schema)}`,
  );
  return fields.length > 0 ? `{${fields.join('; ')}}` : 'Record<string, unknown>';
}

function shapeOf(schema) {
  const choices = schema.oneOf ?? schema.anyOf;
  if (schema.$ref) return schema.$ref.split('/').at(-1);
  if (schema.enum) return schema.enum.map((value) => JSON.stringify(value)).join(' | ');
  if (schema.allOf) return schema.allOf.map(typeOf).join(' & ');
  if (choices) return choices.map(typeOf).join(' | ');
  if (schema.type === 'array') return `(${typeOf(schema.items ?? {})})[]`;
  if (schema.type === 'object') return objectOf(schema);
  return PRIMITIVES[schema.type] ?? 'unknown';
}

function typeOf(schema) {
  const shape = shapeOf(schema);
  return schema.nullable && shape !== 'unknown' ? `${shape} | null` : shape;
}

function routeOf({ parameters = [], requestBody, responses }) {
  const inQuery = parameters.filter((parameter) => parameter.in === 'query');
  const query = inQuery.length > 0 && {
    type: 'object',
    properties: Object.fromEntries(inQuery.map(({ name, schema }) => [name, schema])),
    required: inQuery.filter(({ required }) => required).map(({ name }) => name),
  };
  const json = (part) => part?.content?.['application/json']?.schema;
  const answer = Object.entries(responses).find(([status]) => status.startsWith('2'))?.[1];
  const properties = { query, body: json(requestBody), answer: json(answer) ?? {} };
  const present = Object.entries(properties).filter(([, schema]) => schema);
  return objectOf({ properties: Object.fromEntries(present), required: Object.keys(properties) });
}

async function typesOf({ paths, components }) {
  const routes = Object.entries(paths)
    .filter(([path]) => path.startsWith('/api/'))
    .flatMap(([path, item]) =>
      Object.entries(item).map(
        ([method, operation]) => `'${method.toUpperCase()} ${path}': ${routeOf(operation)};`,
      ),
    );
  const source = [
    '// Generated from /openapi.json by `npm run console:types`. Do not edit.',
    ...Object.entries(components.schemas)
      .map(([name, schema]) => `export type ${name} = ${typeOf(schema)};`)
      .sort(),
    `export interface Routes {\n${routes.sort().join('\n')}\n}`,
  ].join('\n');
  return format(source, { ...(await resolveConfig(TYPES_FILE)), parser: 'typescript' });
}

const response = await fetch(new URL('/openapi.json', process.argv[2] ?? 'http://127.0.0.1:3000'));
writeFileSync(TYPES_FILE, await typesOf(await response.json()));
