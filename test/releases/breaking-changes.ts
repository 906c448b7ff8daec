/** From the most callers to the fewest. */
const ACCESS = ['public', 'viewer', 'editor', 'admin', 'owner', 'platform_admin', 'operator'];
const LOWER_BOUNDS = ['minimum', 'minLength', 'minItems'];
const UPPER_BOUNDS = ['maximum', 'maxLength', 'maxItems'];

/** Compares two descriptions' schemas. `side` says who writes the value: `request` or `response`. */
class SchemaComparison {
  /** The pairs that are being compared further up, so that a recursive schema ends. */
  private open = new Set();

  constructor(
    private released,
    private current,
    private side,
  ) {}

  breaks(releasedSchema, currentSchema, at) {
    const pair = releasedSchema.$ref && `${releasedSchema.$ref} ${currentSchema.$ref}`;
    if (this.open.has(pair)) return [];
    if (pair) this.open.add(pair);
    const old = resolve(releasedSchema, this.released);
    const found = this.compare(old, resolve(currentSchema, this.current), at);
    this.open.delete(pair);
    return found;
  }

  private compare(old, now, at) {
    if (old.oneOf) return old.oneOf.flatMap((choice) => this.breaks(choice, now, at));
    if (now.oneOf) {
      const results = now.oneOf.map((choice) =>
        this.breaks(old, { nullable: now.nullable, ...choice }, at),
      );
      return results.toSorted((a, b) => a.length - b.length)[0];
    }
    const [written, read] = this.side === 'request' ? [old, now] : [now, old];
    const isWider = written.type === 'integer' && read.type === 'number';
    if (read.type && written.type !== read.type && !isWider) {
      return [`${at} changed from ${old.type} to ${now.type}`];
    }
    const lostValues = old.enum?.filter((value) => now.enum?.includes(value) === false) ?? [];
    return [
      ...(written.nullable && !read.nullable ? [`${at} changed whether it may be null`] : []),
      ...lostValues.map((value) => `${at} lost the value ${value}`),
      ...(this.side === 'request' ? narrowedRules(old, now, at) : []),
      ...(old.items ? this.breaks(old.items, now.items ?? {}, `${at}[]`) : []),
      ...(read.required ?? [])
        .filter((name) => !written.required?.includes(name) && now.properties?.[name])
        .map((name) => `${at}.${name} changed whether it is required`),
      ...Object.entries(old.properties ?? {}).flatMap(([name, field]) =>
        now.properties?.[name]
          ? this.breaks(field, now.properties[name], `${at}.${name}`)
          : [`${at}.${name} is gone`],
      ),
    ];
  }
}

function resolve({ $ref, allOf, ...own }, description) {
  const other = $ref ? description.components.schemas[$ref.split('/').at(-1)] : allOf?.[0];
  return other ? { ...resolve(other, description), ...own } : own;
}

function narrowedRules(old, now, at) {
  return [
    ...LOWER_BOUNDS.filter(
      (rule) => now[rule] > (old[rule] ?? (rule === 'minimum' ? -Infinity : 0)),
    ),
    ...UPPER_BOUNDS.filter((rule) => now[rule] < (old[rule] ?? Infinity)),
    ...['pattern', 'format'].filter((rule) => now[rule] && now[rule] !== old[rule]),
    ...(now.enum && !old.enum ? ['enum'] : []),
  ].map((rule) => `${at} has a stricter ${rule}`);
}

/** The query and the headers, as the fields of one object. */
function parametersOf({ parameters = [] }) {
  const named = parameters.filter((parameter) => parameter.in !== 'path');
  return {
    properties: Object.fromEntries(named.map(({ name, schema }) => [name, schema])),
    required: named.filter(({ required }) => required).map(({ name }) => name),
  };
}

function contentBreaks(comparison, old, now, at) {
  return Object.entries(old?.content ?? {}).flatMap(([type, { schema = {} }]) =>
    now?.content?.[type]
      ? comparison.breaks(schema, now.content[type].schema ?? {}, at)
      : [`${at} is no longer ${type}`],
  );
}

/** What `current` has removed or narrowed of the OpenAPI description `released`, in sentences. */
export function breakingChanges(released, current) {
  const requests = new SchemaComparison(released, current, 'request');
  const responses = new SchemaComparison(released, current, 'response');
  const operationBreaks = (old, now, route) => [
    ...(ACCESS.indexOf(now['x-access']) > ACCESS.indexOf(old['x-access'])
      ? [`${route} now needs ${now['x-access']}`]
      : []),
    ...(now.operationId === old.operationId ? [] : [`${route} has another operation id`]),
    ...requests.breaks(parametersOf(old), parametersOf(now), `${route} parameters`),
    ...contentBreaks(requests, old.requestBody, now.requestBody, `${route} body`),
    ...Object.entries(old.responses).flatMap(([status, response]) =>
      now.responses[status]
        ? contentBreaks(responses, response, now.responses[status], `${route} ${status}`)
        : [`${route} no longer answers ${status}`],
    ),
  ];
  return Object.entries(released.paths).flatMap(([path, operations]) =>
    Object.entries(operations).flatMap(([method, old]) => {
      const route = `${method.toUpperCase()} ${path}`;
      const now = current.paths[path]?.[method];
      return now ? operationBreaks(old, now, route) : [`${route} is gone`];
    }),
  );
}
