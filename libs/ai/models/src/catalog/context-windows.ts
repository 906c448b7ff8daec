/** Low enough for nearly any hosted model, so that a name that we do not know is safe. */
const UNKNOWN_WINDOW = 16_000;

/** The tokens that a model can read, by the start of its name. The first match counts. */
const WINDOWS: readonly (readonly [start: string, tokens: number])[] = [
  ['gpt-4.1', 1_000_000],
  ['gpt-4o', 128_000],
  ['gpt-5.4-', 272_000],
  ['gpt-5.4', 922_000],
  ['gpt-5.5', 922_000],
  ['gpt-5.6-cyber', 272_000],
  ['gpt-5.6', 922_000],
  ['gpt-5', 272_000],
  ['gpt-6', 922_000],
  ['o3', 200_000],
  ['o4', 200_000],
  ['claude-opus-4-6', 1_000_000],
  ['claude-opus-4-7', 1_000_000],
  ['claude-opus-4-8', 1_000_000],
  ['claude-opus-5', 1_000_000],
  ['claude-sonnet-4-6', 1_000_000],
  ['claude-sonnet-5', 1_000_000],
  ['claude-haiku-5', 1_000_000],
  ['claude-fable-5', 1_000_000],
  ['claude-', 200_000],
  ['gemini-omni', 131_072],
  ['gemini-', 1_000_000],
  ['deepseek-flash', 1_000_000],
  ['deepseek-v4', 1_000_000],
  ['mistral-large-latest', 1_000_000],
  ['mistral-medium-latest', 262_144],
  ['mistral-small-latest', 262_144],
  ['grok-4.3', 1_000_000],
  ['grok-4.', 500_000],
];

/** Gateways put the maker before the name, as in `openai/gpt-4o` or `us.anthropic.claude-…`. */
export function contextWindowOf(model: string): number {
  const name = model.slice(model.lastIndexOf('/') + 1).replace(/^(\w+\.)?anthropic\./, '');
  return WINDOWS.find(([start]) => name.startsWith(start))?.[1] ?? UNKNOWN_WINDOW;
}
