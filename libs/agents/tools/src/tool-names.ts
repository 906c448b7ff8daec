import type { Tool } from './tool.js';

const MAX_LENGTH = 64;

/** Providers take only letters, digits, `_` and `-`. Names that become the same are numbered. */
export function withCallableNames(tools: readonly Tool[]): Tool[] {
  const taken = new Set<string>();
  return tools.map((tool) => {
    const plain = tool.name.replace(/[^\w-]/g, '_');
    let name = plain.slice(0, MAX_LENGTH);
    for (let copy = 2; taken.has(name); copy++) name = `${plain.slice(0, MAX_LENGTH - 4)}_${copy}`;
    taken.add(name);
    if (name === tool.name) return tool;
    const { description, parameters } = tool;
    return { name, description, parameters, run: (args, context) => tool.run(args, context) };
  });
}
