import { expect, it } from 'vitest';
import { EnvironmentReader } from '../environment-reader.js';
import { readModels } from './models.js';

const read = (variables) => readModels(new EnvironmentReader({ LLM_MODEL: 'm', ...variables }));

it('takes the URL and the protocol from LLM_PRESET, unless they are set', () => {
  expect(read({ LLM_PRESET: 'Anthropic' }).provider).toMatchObject({
    protocol: 'anthropic',
    baseUrl: 'https://api.anthropic.com/v1',
  });
  expect(read({ LLM_PRESET: 'openai', LLM_PROTOCOL: 'openai' }).provider.protocol).toBe('openai');
  expect(() => read({ LLM_PRESET: 'azure' })).toThrow('needs LLM_BASE_URL');
  expect(() => read({ LLM_PRESET: 'claude' })).toThrow('one of openai, anthropic');
  expect(() => read({ LLM_PRESET: 'groq', LLM_MODEL: '' })).toThrow('LLM_PRESET is set but');
});
