import { Button, Group, Stack, Textarea } from '@mantine/core';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { pretty, textOf } from '../api/json';
import { useApi, useNames } from '../api/queries';
import type { ApprovalView, MessageView, ReplyView } from '../api/schema';
import { Approval } from '../approvals/approval';
import { useMay } from '../shell/session';
import { Markdown } from '../ui/markdown';
import { Page, Quiet, useId } from '../ui/page';
import { Reasoning } from '../ui/reasoning';
import { Sources, ToolCall } from '../ui/sources';
import { Empty, Loaded, Notice } from '../ui/states';
import { ChatFiles } from './chat-files';
import { isUnfinished, useAsking, useMessages } from './conversation';

function Reply({ steps, message, sources }: Omit<ReplyView, 'follow_up_questions'>): ReactNode {
  return (
    <>
      {steps
        .flatMap(({ actions }) => actions)
        .map(({ type, input, result, error }, index) => (
          <ToolCall
            key={index}
            name={type}
            input={pretty(input)}
            result={textOf(result) || pretty(result)}
            error={error}
          />
        ))}
      {message && <Markdown text={message} />}
      <Sources of={sources} />
    </>
  );
}

function Message({ of, approvals }: { of: MessageView; approvals: ApprovalView[] }): ReactNode {
  const agentName = useNames('GET /api/agents');
  if (of.role === 'user') return <div className="question text">{of.content}</div>;
  const facts = [
    of.agent_id && agentName(of.agent_id),
    of.model,
    of.status === 'waiting' ? 'waiting for approval' : of.status !== 'completed' && of.status,
    of.truncated && 'cut short',
  ];
  return (
    <Stack gap="xs">
      <Quiet>{facts.filter(Boolean).join(' · ')}</Quiet>
      <Reasoning text={of.reasoning} />
      {approvals
        .filter(({ status }) => status !== 'pending')
        .map((one) => (
          <Approval key={one.id} of={one} />
        ))}
      <Reply {...of} message={of.content} />
      {approvals
        .filter(({ status }) => status === 'pending')
        .map((one) => (
          <Approval key={one.id} of={one} />
        ))}
      {of.error && <Notice tone="bad">{of.error}</Notice>}
    </Stack>
  );
}

function Conversation({ id }: { id: string }): ReactNode {
  const { exchange, ask, stop } = useAsking(id);
  const messages = useMessages(id, exchange !== undefined);
  const approvals = useApi(
    'GET /api/approvals',
    { query: { chat_id: Number(id), limit: 200 } },
    {
      every: ({ items }) =>
        (items.some(({ status }) => status === 'pending') ||
          messages.data?.some(isUnfinished) === true) &&
        3000,
    },
  ).data?.items;
  const approvalsOf = (message: MessageView): ApprovalView[] =>
    approvals?.filter(({ message_id }) => message_id === message.id).reverse() ?? [];
  const [typed, setTyped] = useState('');
  const [error, setError] = useState<string>();
  const [shownBefore, setShownBefore] = useState<MessageView[]>([]);
  const end = useRef<HTMLDivElement>(null);
  const mayAsk = useMay('editor');
  useEffect(() => {
    end.current?.scrollIntoView({ block: 'nearest' });
  }, [exchange, messages.data, approvals]);
  const submit = (question: string): void => {
    if (exchange || !question.trim()) return;
    setShownBefore(messages.data ?? []);
    setTyped('');
    setError(undefined);
    ask(question).catch((failure: unknown) => {
      setError((failure as Error).message);
      setTyped((since) => since || question);
    });
  };
  const followUps = exchange || !mayAsk ? [] : (messages.data?.at(-1)?.follow_up_questions ?? []);
  return (
    <Stack>
      <Stack role="log" aria-label="Messages" aria-busy={exchange !== undefined}>
        <Loaded query={messages}>
          {(stored) =>
            stored.length === 0 && !exchange ? (
              <Empty>Ask anything. Files that you add here are used in the answers.</Empty>
            ) : (
              (exchange ? shownBefore : stored).map((one) => (
                <Message key={one.id} of={one} approvals={approvalsOf(one)} />
              ))
            )
          }
        </Loaded>
        {exchange && (
          <>
            <div className="question text">{exchange.question}</div>
            <Stack gap="xs">
              <Quiet>
                {exchange.message
                  ? 'Writing…'
                  : (exchange.steps.at(-1)?.description ?? 'Thinking…')}
              </Quiet>
              <Reply {...exchange} />
            </Stack>
          </>
        )}
      </Stack>
      {followUps.length > 0 && (
        <Group gap={6}>
          {followUps.map((question) => (
            <Button
              key={question}
              size="compact-sm"
              variant="default"
              fw={400}
              onClick={() => submit(question)}
            >
              {question}
            </Button>
          ))}
        </Group>
      )}
      <Group align="end" gap="xs" ref={end}>
        <Textarea
          aria-label="Message"
          placeholder="Enter sends, Shift+Enter starts a new line"
          flex={1}
          autosize
          maxRows={10}
          disabled={!mayAsk}
          error={error}
          value={typed}
          onChange={({ target }) => setTyped(target.value)}
          onKeyDown={(event) => {
            if (event.key !== 'Enter' || event.shiftKey || event.nativeEvent.isComposing) return;
            event.preventDefault();
            submit(typed);
          }}
        />
        {exchange ? (
          <Button variant="default" onClick={stop}>
            Stop
          </Button>
        ) : (
          <Button disabled={!typed.trim()} onClick={() => submit(typed)}>
            Send
          </Button>
        )}
      </Group>
    </Stack>
  );
}

export default function Chat(): ReactNode {
  const id = useId();
  const agentName = useNames('GET /api/agents');
  return (
    <Loaded query={useApi('GET /api/chats/{id}', { id })}>
      {({ title, agent_id }) => (
        <Page
          title={title ?? 'New chat'}
          about={agent_id ? `With ${agentName(agent_id)}` : 'The best agent answers each message.'}
        >
          <div className="split">
            <Conversation id={id} />
            <ChatFiles id={id} />
          </div>
        </Page>
      )}
    </Loaded>
  );
}
