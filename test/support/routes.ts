import { BODIES, FIXTURES } from './fixtures.js';

const SAMPLE_OF_FORMAT = { date: '2030-01-01', 'date-time': '2099-01-01T00:00:00Z' };
/** Optional, but given so that a `PUT` has something to change. */
const ALSO_GIVEN = ['name', 'description'];

/** A route as `/openapi.json` describes it, and requests to it. */
class Route {
  constructor(
    private schemas,
    public method,
    public path,
    private operation,
  ) {
    this.name = `${method} ${path}`;
    this.access = operation['x-access'];
    this.isTenants = !['public', 'operator', 'platform_admin'].includes(this.access);
    this.isChange = operation['x-audited'] ?? (method !== 'GET' && this.access !== 'viewer');
    /** The fixture of each id in the path, or undefined where there is none. */
    this.kinds = [...path.matchAll(/\/\{[^}]+}/g)].map(({ index }) =>
      Object.keys(FIXTURES)
        .filter((kind) => (path.slice(0, index) || '/workspaces').endsWith(`/${kind}`))
        .sort((a, b) => b.length - a.length)
        .at(0),
    );
  }

  /** The least that the schemas accept. `valueOf(name)` may give any field a value, optional or not. */
  request(ids, valueOf = () => undefined) {
    const left = [...ids];
    const query = new URLSearchParams();
    for (const { name, required, schema, in: place } of this.operation.parameters ?? []) {
      if (place !== 'query') continue;
      const value = valueOf(name) ?? (required ? this.sample(schema, valueOf) : undefined);
      if (value !== undefined) query.set(name, value);
    }
    const schema = this.operation.requestBody?.content['application/json']?.schema;
    return {
      method: this.method,
      url: `${this.path.replace(/\{[^}]+}/g, () => encodeURIComponent(left.shift() ?? 1))}?${query}`,
      body: schema && { ...this.sample(schema, valueOf), ...BODIES[this.name] },
    };
  }

  private sample(schema, valueOf) {
    const { $ref, allOf, oneOf, type, format, minimum, minLength, properties = {} } = schema;
    const other = $ref ? this.schemas[$ref.split('/').at(-1)] : (allOf ?? oneOf)?.[0];
    if (other) return this.sample(other, valueOf);
    if (schema.enum) return schema.enum[0];
    if (type === 'string') return SAMPLE_OF_FORMAT[format] ?? 'sample'.padEnd(minLength, 'x');
    if (type === 'array') return schema.minItems ? [this.sample(schema.items, valueOf)] : [];
    if (type === 'boolean') return true;
    if (type === 'integer' || type === 'number') return minimum ?? 1;
    const needed = [...(schema.required ?? []), ...ALSO_GIVEN];
    return Object.fromEntries(
      Object.entries(properties).map(([name, field]) => [
        name,
        valueOf(name) ?? (needed.includes(name) ? this.sample(field, valueOf) : undefined),
      ]),
    );
  }
}

/** Deletions come last, and the deepest first, so that the other routes still find their fixtures. */
export function routesOf({ paths, components }) {
  const turn = ({ method, path }) => (method === 'DELETE' ? 1000 - path.length : 0);
  return Object.entries(paths)
    .flatMap(([path, operations]) =>
      Object.entries(operations).map(
        ([method, operation]) =>
          new Route(components.schemas, method.toUpperCase(), path, operation),
      ),
    )
    .sort((a, b) => turn(a) - turn(b));
}
