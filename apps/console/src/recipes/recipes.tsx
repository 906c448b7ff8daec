import { Button, FileButton } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { api } from '../api/client';
import { objectAt, textOf } from '../api/json';
import type { RecipeFile } from '../api/schema';
import { useMay } from '../shell/session';
import { moment, sentence } from '../ui/format';
import { List } from '../ui/list';
import { Page, Quiet, Time } from '../ui/page';
import { toast } from '../ui/toasts';
import { RunButton } from './run-button';

const STARTS: Record<string, string> = {
  manual: 'By hand',
  cron: 'On a schedule',
  trigger: 'On an event',
};

export default function Recipes(): ReactNode {
  const [, navigate] = useLocation();
  const importFile = async (file: File | null): Promise<void> => {
    if (!file) return;
    try {
      const body = objectAt('file', await file.text()) as RecipeFile;
      const { id, warnings } = await api('POST /api/workflow-recipes/import', { body });
      for (const warning of warnings) toast(warning, 'wait');
      navigate(`/recipes/${id}`);
    } catch (error) {
      toast(`${file.name}: ${(error as Error).message}`, 'bad');
    }
  };
  const actions = useMay('editor') && (
    <>
      <FileButton accept=".json" onChange={(file) => void importFile(file)}>
        {(props) => (
          <Button {...props} size="xs" variant="default">
            Import
          </Button>
        )}
      </FileButton>
      <Button component={Link} href="/recipes/new" size="xs">
        New recipe
      </Button>
    </>
  );
  return (
    <Page
      title="Recipes"
      about="Steps that your agents run by hand, on a schedule or on an event."
      actions={actions}
    >
      <List
        route="GET /api/workflow-recipes"
        request={{}}
        empty={
          <>
            No recipes yet. <Link href="/recipes/new">Build one</Link>, or install one from the{' '}
            <Link href="/marketplace">marketplace</Link>.
          </>
        }
        columns={{
          Name: ({ id, name, description }) => (
            <>
              <Link href={`/recipes/${id}`}>{name}</Link>
              <Quiet>{description}</Quiet>
            </>
          ),
          Steps: ({ steps }) => steps.length,
          Starts: ({ schedule_config, next_run_at }) => (
            <>
              {STARTS[textOf(schedule_config.type)]}
              {schedule_config.enabled === false && ' (off)'}
              {next_run_at && <Quiet>Next {moment(next_run_at)}</Quiet>}
            </>
          ),
          Complexity: ({ complexity_level }) => sentence(complexity_level),
          Changed: ({ updated_at }) => <Time at={updated_at} />,
          Actions: (recipe) => <RunButton recipe={recipe} />,
        }}
      />
    </Page>
  );
}
