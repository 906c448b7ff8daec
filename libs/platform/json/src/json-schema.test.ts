import { expect, it } from 'vitest';
import { InvalidSchemaError, JsonSchema } from './json-schema.js';

it('names the field at fault', () => {
  const schema = new JsonSchema({
    properties: { a: { required: ['b'] }, to: { format: 'email' } },
  });

  expect(schema.findViolation({ a: {} })).toEqual({ path: 'a.b', problem: 'is required' });
  expect(schema.findViolation({ to: 'nobody' })?.path).toBe('to');
  expect(schema.findViolation({ a: { b: 1 } })).toBeUndefined();
});

it('matches a pattern that would make a backtracking engine hang', () => {
  const schema = new JsonSchema({ pattern: '^(a+)+$' });

  expect(schema.findViolation(`${'a'.repeat(100)}!`)?.problem).toContain('must match');
  expect(schema.findViolation('aaa')).toBeUndefined();
});

it('gives up on references that multiply the work', () => {
  const levels = Array.from({ length: 60 }, (_, n) => {
    const next = { $ref: `#/definitions/d${n + 1}` };
    return [`d${n}`, { allOf: [next, next] }];
  });
  const definitions = { ...Object.fromEntries(levels), d60: { type: 'number' } };

  expect(
    new JsonSchema({ definitions, $ref: '#/definitions/d0' }).findViolation(1)?.problem,
  ).toContain('too long');
});

it("keeps one schema's $id from another", () => {
  new JsonSchema({ $id: 'urn:acme:secret', const: 1 });

  expect(() => new JsonSchema({ $ref: 'urn:acme:secret' })).toThrow(InvalidSchemaError);
});
