import { createOpenAI } from '@ai-sdk/openai';
import { HumanMessage } from '@langchain/core/messages';
import { tool as langchainTool } from '@langchain/core/tools';
import { ChatOpenAI } from '@langchain/openai';
import { Agent, OpenAIProvider, Runner, tool as agentsTool, user } from '@openai/agents';
import { generateText, stepCountIs, streamText, tool } from 'ai';
import { afterAll, describe, expect, it } from 'vitest';
import { z } from 'zod';
import { clientOf } from '../support/openai.js';
import { ProtocolServer } from '../support/protocol-server.js';
import { WIRES } from '../support/provider-wires.js';
import { withGalley } from '../support/stack.js';

const providers = await ProtocolServer.start();
let galley;
withGalley((stack) => ({ galley } = stack), { GALLEY_OUTBOUND_ALLOW: providers.host });
afterAll(() => providers.stop());

const schema = z.object({ query: z.string() });
const lookUp = ({ query }) => Promise.resolve(`${query} are 9 to 5`);
const ANSWERS = ['Found: opening hours are 9 to 5', 're: Thanks'];

// Each stand-in refuses a tool's result that comes without the signed reasoning before it.
describe.each(['openai', 'anthropic', 'google'])(
  'a two-turn tool conversation, with %s behind /v1',
  (protocol) => {
    const { model } = WIRES[protocol];
    async function connect() {
      const team = await galley.newWorkspace({ plan: 'unlimited' });
      await team.post('/api/providers', providers.provider(protocol));
      return { team, baseURL: `${galley.url}/v1`, apiKey: team.key };
    }

    it.each([
      ['generateText', generateText],
      ['streamText', streamText],
    ])("works with the AI SDK's %s", async (_, call) => {
      const { baseURL, apiKey } = await connect();
      const settings = {
        model: createOpenAI({ baseURL, apiKey })(model),
        tools: { lookup: tool({ inputSchema: schema, execute: lookUp }) },
        stopWhen: stepCountIs(3),
        maxRetries: 0,
      };
      const messages = [{ role: 'user', content: 'Look it up' }];

      const first = await call({ ...settings, messages });
      const history = [...messages, ...(await first.response).messages];
      const second = await call({
        ...settings,
        messages: [...history, { role: 'user', content: 'Thanks' }],
      });

      expect([await first.text, await second.text]).toEqual(ANSWERS);
    });

    it('works with the OpenAI Agents SDK', async () => {
      const { team } = await connect();
      const modelProvider = new OpenAIProvider({ openAIClient: clientOf(team) });
      const runner = new Runner({ modelProvider, tracingDisabled: true });
      const lookup = agentsTool({
        name: 'lookup',
        description: 'Looks up.',
        parameters: schema,
        execute: lookUp,
      });
      const agent = new Agent({ name: 'Helper', model, tools: [lookup] });

      const first = await runner.run(agent, 'Look it up');
      const second = await runner.run(agent, [...first.history, user('Thanks')]);

      expect([first.finalOutput, second.finalOutput]).toEqual(ANSWERS);
    });

    it.each([false, true])(
      'works with LangChain, with useResponsesApi %s',
      async (useResponsesApi) => {
        const { baseURL, apiKey } = await connect();
        const lookup = langchainTool(lookUp, { name: 'lookup', schema });
        const chat = new ChatOpenAI({
          model,
          apiKey,
          useResponsesApi,
          maxRetries: 0,
          configuration: { baseURL },
        }).bindTools([lookup]);
        const messages = [new HumanMessage('Look it up')];

        const calling = await chat.invoke(messages);
        messages.push(calling, await lookup.invoke(calling.tool_calls[0]));
        const first = await chat.invoke(messages);
        const second = await chat.invoke([...messages, first, new HumanMessage('Thanks')]);

        expect([first.text, second.text]).toEqual(ANSWERS);
      },
    );
  },
);
