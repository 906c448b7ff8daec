import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { AgentCapabilitiesService, AgentsService } from '#agents/agents';
import { DocumentIntakeService, DocumentsService } from '#knowledge/documents';
import { CreateRecipeDto, RecipesService } from '#orchestration/recipes';
import { Config, packagePath } from '#platform/config';
import { runAsSystem } from '#platform/context';
import { ApiError, validateDto } from '#platform/http';
import { writeKeyFile } from '#platform/secrets';
import { AdminWorkspacesService } from '#tenancy/workspaces';
import { SeedHistoryRepository } from '../seed-history.across-workspaces.js';
import { reviewedReplies } from './reviewed-replies.js';
import { RESPONDER, SAMPLE_TICKET, supportTriage, TEMPLATE_ID, TRIAGER } from './support-triage.js';

const SEED = 'starter';
const INDEXING_MILLISECONDS = 20_000;

interface Entry {
  readonly workspaceId: string;
  readonly complete: boolean;
}

export interface Starter {
  readonly keyFile?: string;
  readonly webhookUrl: string | null;
  readonly sampleInput: object;
}

/** A workspace with help articles, two agents and two recipes, so that there is something to try. */
@Injectable()
export class StarterWorkspaceSeeder {
  private readonly keyFile: string;

  constructor(
    private readonly ledger: SeedHistoryRepository,
    private readonly workspaces: AdminWorkspacesService,
    private readonly intake: DocumentIntakeService,
    private readonly documents: DocumentsService,
    private readonly agents: AgentsService,
    private readonly capabilities: AgentCapabilitiesService,
    private readonly recipes: RecipesService,
    private readonly config: Config,
  ) {
    this.keyFile = join(config.server.dataDir, 'starter.key');
  }

  async seed(): Promise<void> {
    const earlier = await this.ledger.read<Entry>(SEED);
    if (earlier?.complete) return;
    // A first start that was cut short left a part of one, which nobody has been told about.
    if (earlier) await this.workspaces.erase(earlier.workspaceId);

    const { workspace, api_key } = await this.workspaces.create({
      name: 'Starter',
      plan: 'unlimited',
    });
    await this.ledger.write(SEED, { workspaceId: workspace.id, complete: false });
    await runAsSystem(workspace.id, 'seed', () => this.addStarterContent());
    writeKeyFile(this.keyFile, api_key, 'replace');
    await this.ledger.write(SEED, { workspaceId: workspace.id, complete: true });
  }

  /** Undefined once the workspace or its recipe has been deleted. */
  async getStarterDetails(): Promise<Starter | undefined> {
    const entry = await this.ledger.read<Entry>(SEED);
    try {
      const recipe =
        entry &&
        (await runAsSystem(entry.workspaceId, 'seed', () => this.recipes.get(TEMPLATE_ID)));
      const keyFile = existsSync(this.keyFile) ? this.keyFile : undefined;
      return recipe && { keyFile, webhookUrl: recipe.webhook_url, sampleInput: SAMPLE_TICKET };
    } catch (error) {
      if (error instanceof ApiError && error.code === 'not_found') return undefined;
      throw error;
    }
  }

  private async addStarterContent(): Promise<void> {
    const folder = packagePath('seeds', 'starter', 'articles');
    const articles = [];
    for (const filename of readdirSync(folder)) {
      const bytes = readFileSync(join(folder, filename));
      articles.push(
        await this.intake.add({ filename, description: 'A sample help article.' }, bytes),
      );
    }
    const triagerId = await this.addAgent(TRIAGER);
    const responderId = await this.addAgent(RESPONDER);
    for (const recipe of [supportTriage(triagerId, responderId), reviewedReplies(responderId)]) {
      await this.recipes.create(validateDto(CreateRecipeDto, recipe));
    }

    // Workers may be waiting for this very start to end.
    if (this.config.server.role === 'api') return;
    // The line that the first start prints must find the articles when it is pasted.
    const deadline = Date.now() + INDEXING_MILLISECONDS;
    for (const { id } of articles) {
      while ((await this.documents.get(id)).status === 'processing' && Date.now() < deadline)
        await sleep(20);
    }
  }

  private async addAgent({ name, description, persona, tools }: typeof RESPONDER): Promise<number> {
    const { id } = await this.agents.create({ name, description, agent_type: 'custom' });
    await this.agents.setPersona(id, { system_prompt: persona });
    await this.capabilities.setTools(id, { tools });
    await this.agents.update(id, { status: 'active' });
    return id;
  }
}
