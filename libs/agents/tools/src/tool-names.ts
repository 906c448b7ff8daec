import type { Tool } from './tool.js';

const MAX_LENGTH = 64;

/** A tool may be an instance of a class, whose `run` a spread would lose. */
export function copyTool(tool: Tool, changes: Partial<Tool>): Tool {
  const { name, description, parameters, fullName, requiresApproval, atMostOnce, isRunOnReplay } =
    tool;
  const run: Tool['run'] = (args, context) => tool.run(args, context);
  return {
    name,
    description,
    parameters,
    fullName,
    requiresApproval,
    atMostOnce,
    isRunOnReplay,
    run,
    ...changes,
  };
}

/** Providers take only letters, digits, `_` and `-`. Names that become the same are numbered. */
export function withCallableNames(tools: readonly Tool[]): Tool[] {
  const taken = new Set<string>();
  return tools.map((tool) => {
    const plain = tool.name.replace(/[^\w-]/g, '_');
    let name = plain.slice(0, MAX_LENGTH);
    for (let copy = 2; taken.has(name); copy++) name = `${plain.slice(0, MAX_LENGTH - 4)}_${copy}`;
    taken.add(name);
    return name === tool.name ? tool : copyTool(tool, { name });
  });
}
