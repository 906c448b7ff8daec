import { Checkbox, Group, Stack, TextInput } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { AgentView, ToolView } from '../api/schema';
import { count } from '../ui/format';
import { Quiet } from '../ui/page';
import { matchesSearch } from './catalog';

export type ToolChoice = Pick<AgentView, 'tools' | 'requires_approval' | 'at_most_once'>;

const RULES = [
  ['requires_approval', 'Needs approval'],
  ['at_most_once', 'At most once'],
] as const;
const SHOWN_TOOLS = 15;

/** `mcp:crm` covers itself and `mcp:crm/find`. */
function covers(name: string, other: string): boolean {
  return other === name || other.startsWith(`${name}/`);
}

export function toggled(names: readonly string[], name: string, isOn: boolean): string[] {
  return [...names.filter((other) => other !== name), ...(isOn ? [name] : [])];
}

/** A tool's rules go with it, unless they also apply to a tool that stays. */
function withTool(choice: ToolChoice, name: string, isOn: boolean): ToolChoice {
  const tools = toggled(choice.tools, name, isOn);
  const stays = (rule: string): boolean =>
    !covers(name, rule) || tools.some((tool) => covers(tool, rule) || covers(rule, tool));
  return {
    tools,
    requires_approval: choice.requires_approval.filter(stays),
    at_most_once: choice.at_most_once.filter(stays),
  };
}

interface Props {
  readonly offered: readonly ToolView[];
  /** Listed first. It does not follow `value`, so that no row moves when it is ticked. */
  readonly first?: readonly string[];
  readonly value: ToolChoice;
  readonly onChange: (value: ToolChoice) => void;
}

/** Chooses tools, and the rules for calling each. */
export function ToolPicker({ offered, first = [], value, onChange }: Props): ReactNode {
  const [search, setSearch] = useState('');
  const descriptions = new Map(offered.map(({ name, description }) => [name, description]));
  const names = [...new Set([...first, ...descriptions.keys()])];
  const matching = names.filter((name) => matchesSearch(search, name, descriptions.get(name)));
  const inUse = [...value.tools, ...value.requires_approval, ...value.at_most_once];
  const shown = matching.filter(
    (name, index) => index < first.length + SHOWN_TOOLS || inUse.includes(name),
  );
  return (
    <Stack gap="xs">
      <Quiet>
        With “Needs approval”, a person sees each call’s arguments, and can edit or reject it. With
        “At most once”, a call whose outcome is unknown is never sent again.
      </Quiet>
      {names.length > 10 && (
        <TextInput
          type="search"
          aria-label="Search the tools"
          placeholder={`Search ${count(names.length)} tools`}
          value={search}
          onChange={({ target }) => setSearch(target.value)}
          onKeyDown={(event) => event.key === 'Enter' && event.preventDefault()}
        />
      )}
      <div className="choices">
        {shown.map((name) => (
          <Group key={name} role="group" aria-label={`Tool ${name}`} gap="sm" align="start">
            <Checkbox
              flex="1 1 16rem"
              miw={0}
              label={name}
              description={descriptions.get(name)?.slice(0, 200)}
              checked={value.tools.includes(name)}
              onChange={({ target }) => onChange(withTool(value, name, target.checked))}
            />
            {inUse.some((other) => covers(other, name)) && (
              <Group gap="sm" pl={32}>
                {RULES.map(([rule, label]) => (
                  <Checkbox
                    key={rule}
                    label={label}
                    checked={value[rule].some((other) => covers(other, name))}
                    disabled={value[rule].some((other) => other !== name && covers(other, name))}
                    onChange={({ target }) =>
                      onChange({ ...value, [rule]: toggled(value[rule], name, target.checked) })
                    }
                  />
                ))}
              </Group>
            )}
          </Group>
        ))}
        {shown.length === 0 && <Quiet>No tool matches.</Quiet>}
      </div>
      <Quiet>
        {count(value.tools.length)} chosen.
        {matching.length > shown.length &&
          ` Search to see the other ${count(matching.length - shown.length)}.`}
      </Quiet>
    </Stack>
  );
}
