import { Ajv } from 'ajv';

/** OpenAPI 3.0 says `nullable` where JSON Schema lists null as a choice. */
function asJsonSchema(value) {
  if (Array.isArray(value)) return value.map(asJsonSchema);
  if (!value || typeof value !== 'object') return value;
  const { nullable, ...rest } = value;
  const schema = Object.fromEntries(
    Object.entries(rest).map(([name, part]) => [name, asJsonSchema(part)]),
  );
  return nullable === true ? { anyOf: [{ type: 'null' }, schema] } : schema;
}

/** Answers with a function that says how an answer differs from what `/openapi.json` promises. */
export function answerCheckOf(document) {
  const ajv = new Ajv({
    strict: false,
    validateFormats: false,
    inlineRefs: false,
    code: { optimize: false },
  });
  ajv.addSchema({ components: asJsonSchema(document.components) }, 'api');
  const checks = new Map();
  return ({ method, path }, { status, body }) => {
    const { responses } = document.paths[path][method.toLowerCase()];
    const promised =
      responses[status] ?? (status >= 400 ? responses.default : Object.values(responses)[0]);
    const schema = promised.content?.['application/json']?.schema;
    if (!schema || method === 'HEAD') return undefined;
    const key = JSON.stringify(asJsonSchema(schema)).replaceAll('"#/', '"api#/');
    if (!checks.has(key)) checks.set(key, ajv.compile(JSON.parse(key)));
    const check = checks.get(key);
    return check(body) ? undefined : ajv.errorsText(check.errors);
  };
}
