import { isRecord, textAt, valueAt } from '#platform/json';
import { alternateRoles, withAnswersToResults } from './alternate-roles.js';
import { type JsonObject, toRecords } from './chunks.js';
import { PROVIDER_FIELDS, withoutFields } from './provider-data.js';
import type { RequestBody } from './request-body.js';
import { toObjectSchema } from './tool-schema.js';

/** A change to a request that some models refuse as it stands. */
export interface Workaround {
  /** The provider's reason for refusing. */
  readonly when: RegExp;
  /** Returns the fields to replace, or nothing if the request does not have the fault. */
  change(request: RequestBody): JsonObject | undefined;
}

const UNSUPPORTED = 'unsupported|not support|deprecated|not permitted|not allowed|unknown|only';

function refusalOf(field: string): RegExp {
  return new RegExp(`^(?=.*(${field}))(?=.*(${UNSUPPORTED}))`, 'is');
}

function leaveOut(field: string): Workaround {
  return {
    when: refusalOf(field),
    change: (request) => (request[field] === undefined ? undefined : { [field]: undefined }),
  };
}

function withoutProviderData(message: JsonObject): JsonObject {
  const calls = toRecords(message.tool_calls).map((call) => withoutFields(call, PROVIDER_FIELDS));
  return {
    ...withoutFields(message, PROVIDER_FIELDS),
    ...(calls.length > 0 && { tool_calls: calls }),
  };
}

function withObjectSchema(tool: JsonObject): JsonObject {
  const { function: definition } = tool;
  if (!isRecord(definition) || !isRecord(definition.parameters)) return tool;
  const parameters = toObjectSchema(definition.parameters);
  if (parameters === definition.parameters) return tool;
  return { ...tool, function: { ...definition, parameters } };
}

export const WORKAROUNDS: readonly Workaround[] = [
  {
    when: /max_completion_tokens/,
    change: ({ max_tokens }) =>
      max_tokens === undefined
        ? undefined
        : { max_tokens: undefined, max_completion_tokens: max_tokens },
  },
  {
    // An effort that was asked for is never lowered.
    when: /tools with reasoning_effort/i,
    change: ({ tools, reasoning_effort }) =>
      tools && !reasoning_effort ? { reasoning_effort: 'none' } : undefined,
  },
  leaveOut('temperature'),
  leaveOut('top_p'),
  leaveOut('stream_options'),
  {
    when: /roles must alternate|system message must be at the beginning|unexpected role 'system'/i,
    change: ({ messages }) => ({ messages: alternateRoles(toRecords(messages), 'system') }),
  },
  {
    when: /roles must alternate|system role not supported|developer instruction is not enabled/i,
    change: ({ messages }) => ({ messages: alternateRoles(toRecords(messages), 'user') }),
  },
  {
    when: /unexpected role 'user' after role 'tool'/i,
    change: (request) => {
      const messages = withAnswersToResults(toRecords(request.messages));
      return messages && { messages };
    },
  },
  {
    // For a client's own tools. An agent's are adapted before the first try.
    when: /schema|parameters/i,
    change: (request) => {
      const given = toRecords(request.tools);
      const tools = given.map(withObjectSchema);
      return tools.some((tool, at) => tool !== given[at]) ? { tools } : undefined;
    },
  },
  {
    when: refusalOf(PROVIDER_FIELDS.join('|')),
    change: ({ messages }) => ({ messages: toRecords(messages).map(withoutProviderData) }),
  },
];

const FORMAT_REFUSED = /response.?format|json.?(schema|object|mode)|output_config|schema|grammar/i;

/**
 * From the strongest way of asking for JSON to the weakest. They are only for callers that state
 * the schema in the prompt and check the answer themselves.
 */
export const SCHEMA_WORKAROUNDS: readonly Workaround[] = [
  {
    when: /strict/,
    change: ({ response_format }) => {
      const format = valueAt(response_format, ['json_schema']);
      if (!isRecord(format)) return undefined;
      return { response_format: { type: 'json_schema', json_schema: { ...format, strict: true } } };
    },
  },
  {
    when: FORMAT_REFUSED,
    change: ({ response_format }) =>
      textAt(response_format, 'type') === 'json_schema'
        ? { response_format: { type: 'json_object' } }
        : undefined,
  },
  {
    when: FORMAT_REFUSED,
    change: ({ response_format }) => (response_format ? { response_format: undefined } : undefined),
  },
];
