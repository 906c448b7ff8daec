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
      if (value !== undefined)
        query.set(
          name,
          typeof value === 'object'
            ? JSON.stringify(value).slice(0, 2000)
            : String(value).slice(0, 2000),
        );
    }
    const schema = this.operation.requestBody?.content['application/json']?.schema;
    return {
      route: this,
      method: this.method,
      url: `${this.path.replace(/\{[^}]+}/g, () => encodeURIComponent(left.shift() ?? 1))}?${query}`,
      body: schema && { ...this.sample(schema, valueOf), ...BODIES[this.name] },
    };
  }

  /** The names of its query's and its body's fields, at any depth. */
  get fields() {
    const namesIn = (schema, depth) => {
      const { properties = {}, items } = this.resolved(schema);
      if (items) return namesIn(items, depth);
      return Object.entries(depth > 0 ? properties : {}).flatMap(([name, field]) => [
        name,
        ...namesIn(field, depth - 1),
      ]);
    };
    const body = this.operation.requestBody?.content['application/json']?.schema;
    const query = (this.operation.parameters ?? []).filter((parameter) => parameter.in === 'query');
    return [...query.map(({ name }) => name), ...(body ? namesIn(body, 3) : [])];
  }

  /** An optional object is given when a value has been chosen for something inside it. */
  private valueFor(name, field, needed, valueOf) {
    if (valueOf(name) !== undefined) return valueOf(name);
    const { properties = {} } = this.resolved(field);
    const isWanted =
      needed.includes(name) || Object.keys(properties).some((inner) => valueOf.reaches === inner);
    return isWanted ? this.sample(field, valueOf) : undefined;
  }

  private resolved(schema) {
    const other = schema.$ref
      ? this.schemas[schema.$ref.split('/').at(-1)]
      : (schema.allOf ?? schema.oneOf)?.[0];
    return other ? this.resolved(other) : schema;
  }

  private sample(given, valueOf) {
    const schema = this.resolved(given);
    const { type, format, minimum, minLength, properties = {} } = schema;
    if (schema.enum) return schema.enum[0];
    if (type === 'string') return SAMPLE_OF_FORMAT[format] ?? 'sample'.padEnd(minLength, 'x');
    if (type === 'array') return schema.minItems ? [this.sample(schema.items, valueOf)] : [];
    if (type === 'boolean') return true;
    if (type === 'integer' || type === 'number') return minimum ?? 1;
    const needed = [...(schema.required ?? []), ...ALSO_GIVEN];
    return Object.fromEntries(
      Object.entries(properties).map(([name, field]) => [
        name,
        this.valueFor(name, field, needed, valueOf),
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
