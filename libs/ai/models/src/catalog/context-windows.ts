/** Low enough for nearly any hosted model, so that a name that we do not know is safe. */
const UNKNOWN_WINDOW = 16_000;

/** The tokens that a model can read, by the start of its name. The first match counts. */
const WINDOWS: readonly (readonly [start: string, tokens: number])[] = [
  ['gpt-4.1', 1_000_000],
  ['gpt-4o', 128_000],
  ['gpt-5', 272_000],
  ['o3', 200_000],
  ['o4', 200_000],
  ['claude-', 200_000],
  ['gemini-', 1_000_000],
];

/** Gateways put the maker before the name, as in `openai/gpt-4o`. */
export function contextWindowOf(model: string): number {
  const name = model.slice(model.lastIndexOf('/') + 1);
  return WINDOWS.find(([start]) => name.startsWith(start))?.[1] ?? UNKNOWN_WINDOW;
}
