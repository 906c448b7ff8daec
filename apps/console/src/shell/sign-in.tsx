import { Code, Stack, Text, Title } from '@mantine/core';
import type { ReactNode } from 'react';
import { api } from '../api/client';
import { credentials, loadClerk } from '../api/credentials';
import { Refusal } from '../api/refusal';
import logo from '../logo.svg';
import { Action } from '../ui/action';
import { Form } from '../ui/form';
import { Notice } from '../ui/states';
import { enter, type Session } from './session';

async function signIn({ key, stay }: { key: string; stay: boolean }): Promise<void> {
  if (!/^[ -~]+$/.test(key.trim())) throw Refusal.at('key', 'That is not a key. Copy it again.');
  credentials.keep(key.trim(), { beyondThisTab: stay });
  try {
    await enter();
  } catch (error) {
    credentials.forget();
    throw Refusal.at('key', (error as Error).message);
  }
}

export default function SignIn({
  session,
}: {
  session: Exclude<Session, { state: 'in' }>;
}): ReactNode {
  const clerkKey = session.state === 'out' && session.clerkKey;
  return (
    <Stack component="main" maw={380} mx="auto" mt="16vh" px="md">
      <title>Sign in · Galley</title>
      <img src={logo} alt="" width={40} />
      {session.state === 'no workspace' ? (
        <>
          <Title>Make the first workspace</Title>
          <Form
            initial={{ name: '' }}
            fields={[{ name: 'name', label: 'Name', required: true }]}
            submit={(body) => api('POST /api/admin/workspaces', { body })}
            submitLabel="Create"
          />
        </>
      ) : (
        <>
          <Title>Sign in to Galley</Title>
          {session.reason && <Notice tone="bad">{session.reason}</Notice>}
          {clerkKey && (
            <Action
              size="sm"
              run={async () =>
                (await loadClerk(clerkKey)).redirectToSignIn({
                  signInForceRedirectUrl: location.href,
                })
              }
            >
              Sign in with your account
            </Action>
          )}
          <Form
            initial={{ key: '', stay: false }}
            fields={[
              { name: 'key', label: 'API key', kind: 'password', required: true },
              { name: 'stay', label: 'Stay signed in on this device', kind: 'switch' },
            ]}
            submit={signIn}
            submitLabel="Sign in"
          />
          <Text c="dimmed" size="sm">
            Did you just start Galley? A key is in <Code>.galley/starter.key</Code>, and the
            operator’s in <Code>.galley/admin.key</Code>.
          </Text>
        </>
      )}
    </Stack>
  );
}
