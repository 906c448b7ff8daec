import { Field } from '#platform/http';
import { copyTool } from './tool-names.js';
import type { Tool } from './tool.js';

const TOOL_NAMES = { min: 1, max: 200, list: { max: 200 }, optional: true };

/** How an agent's tools may be called. The lists hold names as in its `tools`, or of one tool of a server. */
export class ToolRules {
  @Field.text({
    ...TOOL_NAMES,
    description: 'A person approves each call of these, and may edit its arguments.',
  })
  requires_approval?: string[];

  @Field.text({
    ...TOOL_NAMES,
    description: 'A call of these whose outcome is unknown is not sent again.',
  })
  at_most_once?: string[];

  @Field.integer({
    min: 1,
    max: 366 * 86_400,
    optional: true,
    nullable: true,
    description: 'A call that nobody approves in this time is refused.',
  })
  approval_timeout_seconds?: number | null;
}

export const RULE_LISTS = ['requires_approval', 'at_most_once'] as const;

/** `mcp:crm` covers itself and `mcp:crm/find`. */
export function coversTool(name: string, fullName: string): boolean {
  return fullName === name || fullName.startsWith(`${name}/`);
}

/** `given` is the name by which the agent got the tool. */
export function withRules(
  tool: Tool,
  given: string,
  { requires_approval = [], at_most_once = [] }: ToolRules,
): Tool {
  const { fullName = given } = tool;
  const requiresApproval = requires_approval.some((name) => coversTool(name, fullName));
  const atMostOnce = at_most_once.some((name) => coversTool(name, fullName));
  return copyTool(tool, { fullName, requiresApproval, atMostOnce });
}
