export const MODEL_PROTOCOLS = [
  'openai',
  'openai-responses',
  'azure',
  'anthropic',
  'google',
  'bedrock',
] as const;

export type ModelProtocol = (typeof MODEL_PROTOCOLS)[number];

interface Preset {
  readonly protocol: ModelProtocol;
  /** Left out where each account has a URL of its own. */
  readonly base_url?: string;
  /** Its list of models does not give the names to call, which are deployments or profiles. */
  readonly needsModelNames?: boolean;
}

/** The common providers, so that setting one up takes only its name and a key. */
export const MODEL_PRESETS: ReadonlyMap<string, Preset> = new Map([
  ['openai', { protocol: 'openai-responses', base_url: 'https://api.openai.com/v1' }],
  ['anthropic', { protocol: 'anthropic', base_url: 'https://api.anthropic.com/v1' }],
  ['google', { protocol: 'google', base_url: 'https://generativelanguage.googleapis.com/v1beta' }],
  ['azure', { protocol: 'azure', needsModelNames: true }],
  [
    'bedrock',
    {
      protocol: 'bedrock',
      base_url: 'https://bedrock-runtime.us-east-1.amazonaws.com',
      needsModelNames: true,
    },
  ],
  ['deepseek', { protocol: 'openai', base_url: 'https://api.deepseek.com/v1' }],
  ['groq', { protocol: 'openai', base_url: 'https://api.groq.com/openai/v1' }],
  ['mistral', { protocol: 'openai', base_url: 'https://api.mistral.ai/v1' }],
  ['openrouter', { protocol: 'openai', base_url: 'https://openrouter.ai/api/v1' }],
  ['together', { protocol: 'openai', base_url: 'https://api.together.ai/v1' }],
  ['xai', { protocol: 'openai', base_url: 'https://api.x.ai/v1' }],
  ['ollama', { protocol: 'openai', base_url: 'http://localhost:11434/v1' }],
  ['llama.cpp', { protocol: 'openai', base_url: 'http://localhost:8080/v1' }],
  ['vllm', { protocol: 'openai', base_url: 'http://localhost:8000/v1' }],
]);
