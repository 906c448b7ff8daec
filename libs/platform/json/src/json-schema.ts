import { createContext, Script } from 'node:vm';
import { Ajv, type ErrorObject, type Options, type ValidateFunction } from 'ajv';
import formats from 'ajv-formats';
import { Ajv2019 } from 'ajv/dist/2019.js';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { RE2JS } from 're2js';
import { withPlainNumbers } from './exact-json.js';
import { UNIQUE_ITEMS } from './unique-items.js';

const MAX_SCHEMA_CHARACTERS = 32_768;
const COMPILE_MILLISECONDS = 1000;
const VALIDATE_MILLISECONDS = 250;

/** Without these keywords, validation takes time in proportion to the value. */
const MAY_RUN_LONG = /"(?:pattern|patternProperties|format|uniqueItems|\$\w*[rR]ef|\w+Of|if|not)"/;

export class InvalidSchemaError extends Error {}

export interface SchemaViolation {
  /** Dotted, such as `issue.labels.0`; empty for the value itself. */
  readonly path: string;
  readonly problem: string;
}

const OPTIONS: Options = {
  strict: false,
  logger: false,
  ownProperties: true,
  code: {
    // A linear-time engine, so that no pattern can backtrack.
    regExp: Object.assign(
      (source: string) => {
        const pattern = RE2JS.compile(RE2JS.translateRegExp(source));
        return { test: (text: string) => pattern.matcher(text).find(), toString: () => source };
      },
      { code: 're2js' },
    ),
  },
};

const DIALECTS = { '2020-12': Ajv2020, '2019-09': Ajv2019, 'draft-07': Ajv };
type Dialect = keyof typeof DIALECTS;

/** Checking against a meta-schema is slow to set up, so one checker serves each dialect. */
const checkers = new Map<Dialect, Ajv>();

const sandbox = createContext({});
const callWork = new Script('work()');

/**
 * Returns undefined if `work` ran out of time. The limit is wall-clock time, so if the process got
 * little CPU meanwhile, the work is tried again.
 */
function runWithTimeLimit<T>(milliseconds: number, work: () => T, goesLeft = 4): T | undefined {
  const before = process.cpuUsage();
  try {
    return callWork.runInContext(Object.assign(sandbox, { work }), { timeout: milliseconds }) as T;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (error instanceof RangeError) return undefined;
    if (code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    const wasStarved = process.cpuUsage(before).user / 1000 < milliseconds / 2;
    return wasStarved && goesLeft > 0
      ? runWithTimeLimit(milliseconds, work, goesLeft - 1)
      : undefined;
  }
}

function compile(
  { $schema, ...schema }: Record<string, unknown>,
  milliseconds: number,
): ValidateFunction {
  const dialect = (/2020-12|2019-09/.exec(String($schema))?.[0] ?? 'draft-07') as Dialect;
  const checker = checkers.get(dialect) ?? new DIALECTS[dialect]({ logger: false });
  checkers.set(dialect, checker);
  if (checker.validateSchema(schema) !== true) {
    throw new Error(checker.errorsText(checker.errors?.slice(0, 1), { dataVar: 'schema' }));
  }
  if (schema.$async !== undefined) throw new Error('$async is not supported');
  const validate = runWithTimeLimit(milliseconds, () => {
    // An instance of its own, because Ajv shares `$id`s among all the schemas that it compiles.
    const ajv = new DIALECTS[dialect]({ ...OPTIONS, meta: false, validateSchema: false });
    ajv.removeKeyword('uniqueItems').addKeyword(UNIQUE_ITEMS);
    return formats.default(ajv).compile(schema);
  });
  if (!validate) throw new Error('it is too complex, alone or with the others beside it');
  return validate;
}

function toViolation({ instancePath, params, message }: ErrorObject): SchemaViolation {
  const path = instancePath.split('/').slice(1);
  const { missingProperty, additionalProperty, allowedValues } = params as Record<string, unknown>;
  if (typeof missingProperty === 'string') {
    return { path: [...path, missingProperty].join('.'), problem: 'is required' };
  }
  if (typeof additionalProperty === 'string') {
    return { path: [...path, additionalProperty].join('.'), problem: 'is not allowed' };
  }
  const problem = allowedValues ? `must be one of ${JSON.stringify(allowedValues)}` : message;
  return { path: path.join('.'), problem: problem ?? 'is not valid' };
}

/**
 * A tenant's JSON Schema. Compiling and validating block the event loop for a bounded time only.
 */
export class JsonSchema {
  private readonly validate: ValidateFunction;
  private readonly mayRunLong: boolean;

  constructor(
    readonly source: Record<string, unknown>,
    compileMilliseconds = COMPILE_MILLISECONDS,
  ) {
    const text = JSON.stringify(source);
    if (text.length > MAX_SCHEMA_CHARACTERS) {
      throw new InvalidSchemaError(`it has more than ${MAX_SCHEMA_CHARACTERS} characters`);
    }
    this.mayRunLong = MAY_RUN_LONG.test(text);
    try {
      this.validate = compile(source, Math.max(1, compileMilliseconds));
    } catch (error) {
      throw new InvalidSchemaError((error as Error).message, { cause: error });
    }
  }

  /** The first thing wrong with `value`, if anything is. */
  findViolation(value: unknown): SchemaViolation | undefined {
    const plain = withPlainNumbers(value);
    const check = (): boolean => this.validate(plain);
    const valid = this.mayRunLong ? runWithTimeLimit(VALIDATE_MILLISECONDS, check) : check();
    if (valid) return undefined;
    const error = valid === false ? this.validate.errors?.at(-1) : undefined;
    return error ? toViolation(error) : { path: '', problem: 'takes too long to check' };
  }
}
