import { describe, expect, it } from 'vitest';
import { Config } from '#platform/config';
import { withGalley } from '../support/stack.js';
import { breakingChanges } from './breaking-changes.js';
import { BASE_VARIABLES, commandsOf } from './command-line.js';
import { recordings } from './recordings.js';

let galley, acme;
withGalley((stack) => ({ galley, acme } = stack));

describe.each(recordings())('a program written against $commit', ({ read }) => {
  const { commands, variables, scopes } = read('interface.json');

  it('finds every route, field and status, and none of them narrowed', async () => {
    const current = await galley.as().get('/openapi.json');

    expect(breakingChanges(read('openapi.json'), current)).toEqual([]);
  });

  it('finds every scope', async () => {
    expect((await acme.get('/api/api-keys/scopes')).scopes).toEqual(expect.arrayContaining(scopes));
  });

  it('finds every command and option', () => {
    expect(commandsOf(process.cwd())).toEqual(expect.arrayContaining(commands));
  });

  it('finds every variable, with the bounds and the choices that it had', () => {
    const names = [...new Config({}).variableNames];
    expect(names).toEqual(expect.arrayContaining(Object.keys(variables)));

    for (const [name, values] of Object.entries(variables)) {
      for (const value of values) {
        expect(() => new Config({ ...BASE_VARIABLES, [name]: value })).not.toThrow();
      }
    }
  });
});

describe('the comparison of two descriptions', () => {
  const released = recordings()[0].read('openapi.json');
  const changesAfter = (edit) => {
    const current = structuredClone(released);
    edit({ paths: current.paths, ...current.components.schemas });
    return breakingChanges(released, current).join('\n');
  };
  const agents = (paths) => paths['/api/agents'];

  it.each([
    ['GET /api/agents is gone', ({ paths }) => delete agents(paths).get],
    ['no longer answers 201', ({ paths }) => delete agents(paths).post.responses[201]],
    ['has another operation id', ({ paths }) => (agents(paths).get.operationId = 'list')],
    ['now needs admin', ({ paths }) => (agents(paths).get['x-access'] = 'admin')],
    ['parameters.status is gone', ({ paths }) => agents(paths).get.parameters.pop()],
    ['200.items[].tags is gone', ({ AgentView }) => delete AgentView.properties.tags],
    ['id changed from number', ({ AgentView }) => (AgentView.properties.id.type = 'string')],
    ['name changed whether it may', ({ AgentView }) => (AgentView.properties.name.nullable = true)],
    ['id changed whether it is required', ({ AgentView }) => AgentView.required.shift()],
    ['lost the value cancelled', ({ ExecutionView }) => ExecutionView.properties.status.enum.pop()],
    ['when changed whether it is required', ({ StepDto }) => StepDto.required.push('when')],
    ['order has a stricter maximum', ({ StepDto }) => StepDto.properties.order.maximum--],
    ['step_id has a stricter pattern', ({ StepDto }) => (StepDto.properties.step_id.pattern = 'a')],
    ['input_data changed', ({ ExecuteDto }) => ExecuteDto.properties.input_data.oneOf.pop()],
  ])('reports "%s"', (sentence, edit) => {
    expect(changesAfter(edit)).toContain(sentence);
  });

  it('lets a release add and widen', () => {
    const widen = ({ paths, AgentView, CreateAgentDto }) => {
      paths['/api/new'] = agents(paths);
      AgentView.properties.colour = { type: 'string' };
      AgentView.required.push('colour');
      CreateAgentDto.required.pop();
      CreateAgentDto.properties.name.maxLength++;
      CreateAgentDto.properties.agent_type.enum.push('new');
    };

    expect(changesAfter(widen)).toBe('');
  });
});
