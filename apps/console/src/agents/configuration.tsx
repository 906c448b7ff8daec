import type { ReactNode } from 'react';
import { api } from '../api/client';
import { objectAt, pretty, textOf } from '../api/json';
import { ALL, useApi } from '../api/queries';
import type { AgentView, ModelConfigDto } from '../api/schema';
import { listIn, numberIn } from '../ui/fields';
import { Form } from '../ui/form';

export function Persona({ id, persona }: AgentView): ReactNode {
  const prompts = useApi('GET /api/prompts', ALL).data?.items ?? [];
  const choices = [
    { value: '', label: 'Its own instructions' },
    ...prompts.map(({ slug, display_name }) => ({ value: slug, label: display_name })),
  ];
  const variablesOf = (slug: string): string =>
    Object.keys(prompts.find((one) => one.slug === slug)?.variables ?? {}).join(', ');
  return (
    <Form
      done="Saved."
      initial={{
        prompt_slug: textOf(persona?.prompt_slug),
        system_prompt: textOf(persona?.system_prompt),
        variables: pretty(persona?.variables),
      }}
      fields={({ prompt_slug }) => [
        {
          name: 'prompt_slug',
          label: 'It follows',
          choices,
          hint: 'A system prompt is versioned by the operator.',
        },
        prompt_slug
          ? {
              name: 'variables',
              label: 'Variables',
              kind: 'json',
              hint: `An object with: ${variablesOf(prompt_slug) || 'nothing'}.`,
            }
          : { name: 'system_prompt', label: 'Instructions', kind: 'long', required: true },
      ]}
      submit={({ prompt_slug, system_prompt, variables }) =>
        api('PUT /api/agents/{id}/persona', {
          id,
          body: prompt_slug
            ? { prompt_slug, variables: objectAt('variables', variables) }
            : { system_prompt },
        })
      }
    />
  );
}

export function Model({ id, model_config }: AgentView): ReactNode {
  const saved = model_config as ModelConfigDto;
  const served =
    useApi('GET /api/models', ALL).data?.items.filter(({ has_provider }) => has_provider) ?? [];
  const providers = useApi('GET /api/providers', ALL).data?.items ?? [];
  return (
    <Form
      done="Saved."
      initial={{
        model: saved.model ?? '',
        provider_id: String(saved.provider_id ?? ''),
        temperature: String(saved.temperature ?? ''),
        max_tokens: String(saved.max_tokens ?? ''),
        context_window: String(saved.context_window ?? ''),
        reasoning_effort: saved.reasoning_effort ?? '',
        extra_body: saved.extra_body ? pretty(saved.extra_body) : '',
        fallback_models: saved.fallback_models?.join(', ') ?? '',
      }}
      fields={[
        {
          name: 'model',
          label: 'Model',
          placeholder: 'The workspace’s default',
          hint: `Such as ${served
            .slice(0, 6)
            .map((model) => model.id)
            .join(', ')}.`,
        },
        {
          name: 'provider_id',
          label: 'Provider',
          choices: [
            { value: '', label: 'Whichever serves the model' },
            ...providers.map((one) => ({ value: String(one.id), label: one.name })),
          ],
        },
        { name: 'temperature', label: 'Temperature', kind: 'number' },
        { name: 'max_tokens', label: 'Most tokens in an answer', kind: 'number' },
        {
          name: 'context_window',
          label: 'Context window',
          kind: 'number',
          hint: 'Only for a model that Galley does not know.',
        },
        {
          name: 'reasoning_effort',
          label: 'Reasoning effort',
          choices: [
            { value: '', label: 'The model’s default' },
            'none',
            'minimal',
            'low',
            'medium',
            'high',
            'xhigh',
            'max',
          ],
        },
        {
          name: 'extra_body',
          label: 'Extra request fields',
          kind: 'json',
          hint: 'A JSON object that is added to each request.',
        },
        { name: 'fallback_models', label: 'Fallback models', hint: 'Separated by commas.' },
      ]}
      submit={(typed) =>
        api('PUT /api/agents/{id}/model-config', {
          id,
          body: {
            model: typed.model || null,
            provider_id: numberIn(typed.provider_id),
            temperature: numberIn(typed.temperature),
            max_tokens: numberIn(typed.max_tokens),
            context_window: numberIn(typed.context_window),
            reasoning_effort: (typed.reasoning_effort ||
              null) as ModelConfigDto['reasoning_effort'],
            extra_body: objectAt('extra_body', typed.extra_body) ?? null,
            fallback_models: listIn(typed.fallback_models),
          },
        })
      }
    />
  );
}

export function Limits({
  id,
  config: { heartbeat, resource_limits: limits },
}: AgentView): ReactNode {
  return (
    <Form
      done="Saved."
      initial={{
        'resource_limits.max_tool_rounds': String(limits.max_tool_rounds),
        'resource_limits.max_total_tokens': String(limits.max_total_tokens ?? ''),
        'resource_limits.timeout_seconds': String(limits.timeout_seconds ?? ''),
        'heartbeat.enabled': heartbeat.enabled,
        'heartbeat.interval_seconds': String(heartbeat.interval_seconds),
        'heartbeat.failure_threshold': String(heartbeat.failure_threshold),
      }}
      fields={[
        {
          name: 'resource_limits.max_tool_rounds',
          label: 'Rounds of tool calls',
          kind: 'number',
          required: true,
        },
        {
          name: 'resource_limits.max_total_tokens',
          label: 'Tokens for one answer',
          kind: 'number',
          placeholder: 'No limit',
        },
        {
          name: 'resource_limits.timeout_seconds',
          label: 'Seconds for one answer',
          kind: 'number',
          placeholder: '300',
        },
        {
          name: 'heartbeat.enabled',
          label: 'Check it with a heartbeat',
          kind: 'switch',
          hint: 'Each is a short, paid call to its model.',
        },
        {
          name: 'heartbeat.interval_seconds',
          label: 'Seconds between heartbeats',
          kind: 'number',
          required: true,
        },
        {
          name: 'heartbeat.failure_threshold',
          label: 'Failures in a row that make an error',
          kind: 'number',
          required: true,
        },
      ]}
      submit={(typed) =>
        api('PUT /api/agents/{id}/config', {
          id,
          body: {
            resource_limits: {
              max_tool_rounds: Number(typed['resource_limits.max_tool_rounds']),
              max_total_tokens: numberIn(typed['resource_limits.max_total_tokens']),
              timeout_seconds: numberIn(typed['resource_limits.timeout_seconds']),
            },
            heartbeat: {
              enabled: typed['heartbeat.enabled'],
              interval_seconds: Number(typed['heartbeat.interval_seconds']),
              failure_threshold: Number(typed['heartbeat.failure_threshold']),
            },
          },
        })
      }
    />
  );
}

export function About({ id, name, description, tags, auto_start }: AgentView): ReactNode {
  return (
    <Form
      done="Saved."
      initial={{ name, description, tags: tags.join(', '), auto_start }}
      fields={[
        { name: 'name', label: 'Name', required: true },
        { name: 'description', label: 'Description', kind: 'long' },
        { name: 'tags', label: 'Tags', hint: 'Separated by commas.' },
        { name: 'auto_start', label: 'Activate it whenever Galley starts', kind: 'switch' },
      ]}
      submit={(typed) =>
        api('PUT /api/agents/{id}', { id, body: { ...typed, tags: listIn(typed.tags) } })
      }
    />
  );
}
