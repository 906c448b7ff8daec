// Generated from /openapi.json by `npm run console:types`. Do not edit.
export type ActiveVersionView = { id: string; version_number: number; content: string };
export type AddMemberDto = {
  role: 'viewer' | 'editor' | 'admin' | 'owner';
  user_id?: string;
  email?: string;
};
export type AdminTierView = {
  requests_per_minute: number | null;
  tokens_per_minute: number | null;
  burst: number;
  min_burst: number;
  monthly_tokens: number | null;
  max_endpoints: number | null;
  max_concurrent: number | null;
  batch_concurrency: number;
  request_timeout_seconds: number;
  idle_timeout_seconds: number;
  priority: number;
  preemptable: boolean;
  usd_per_million_tokens: number | null;
  retention_hours: number;
  strategy: 'least_loaded' | 'lowest_latency' | 'model_affinity' | 'round_robin' | 'composite';
  own_providers: boolean;
  id: string;
  providers: PoolProviderView[];
};
export type AdministerWorkspaceDto = {
  name?: string;
  plan?: 'starter' | 'unlimited';
  plan_limits?: Limits | null;
  suspended?: boolean;
};
export type AgentAnswerView = {
  output: string;
  sources: Source[];
  usage: Usage;
  model: string;
  tool_calls: ToolUse[];
  truncated: boolean;
};
export type AgentConfig = { heartbeat: HeartbeatSettings; resource_limits: ResourceLimits };
export type AgentConfigDto = { heartbeat?: HeartbeatChanges; resource_limits?: LimitChanges };
export type AgentStatsView = {
  total_agents: number;
  active_agents: number;
  inactive_agents: number;
  by_status: Record<string, unknown>;
  by_type: Record<string, unknown>;
};
export type AgentStatusView = {
  agent_id: number;
  name: string;
  status: 'active' | 'idle' | 'paused' | 'maintenance' | 'training' | 'inactive' | 'error';
  shutdown_type: string | null;
  next_statuses: (
    'active' | 'idle' | 'paused' | 'maintenance' | 'training' | 'inactive' | 'error'
  )[];
  active_executions: number;
  queued_executions: number;
  last_heartbeat: HeartbeatView | null;
  history: StatusChangeView[];
};
export type AgentUsage = {
  prompt_tokens: number;
  completion_tokens: number;
  total_tokens: number;
  cost_usd: number | null;
  calls: number;
  unpriced_calls: number;
  known_cost_usd: number;
  agent_id: number | null;
};
export type AgentView = {
  id: number;
  workspace_id: string;
  name: string;
  agent_type: string;
  description: string;
  status: 'active' | 'idle' | 'paused' | 'maintenance' | 'training' | 'inactive' | 'error';
  shutdown_type: string | null;
  auto_start: boolean;
  tags: string[];
  configuration: Record<string, unknown>;
  persona: Record<string, unknown> | null;
  model_config: Record<string, unknown>;
  tools: string[];
  skills: string[];
  plugins: string[];
  patterns: number[];
  config: AgentConfig;
  created_at: string;
  updated_at: string;
};
export type AnalyticsView = {
  total_documents: number;
  status_distribution: Record<string, unknown>;
  file_type_distribution: Record<string, unknown>;
  total_storage_bytes: number;
  total_storage_mb: number;
  total_chunks: number;
  average_chunks_per_document: number;
  recent_uploads_24h: number;
  processing_success_rate: number | null;
};
export type ApiKeyView = {
  id: number;
  name: string;
  role: 'viewer' | 'editor' | 'admin' | 'owner';
  prefix: string;
  scopes: string[] | null;
  user_id: string | null;
  expires_at: string | null;
  last_used_at: string | null;
  revoked_at: string | null;
  created_at: string;
};
export type ApproveDto = { version?: string };
export type AuditEntryView = {
  actor: string;
  action: string;
  summary: string;
  resource_id: string | null;
  details: Record<string, unknown>;
  status: number;
  request_id: string;
  id: number;
  created_at: string;
};
export type BudgetView = {
  monthly_tokens: number | null;
  monthly_cost_usd: number | null;
  spent_tokens: number;
  spent_cost_usd: number;
  resets_at: string;
};
export type CaseDto = {
  input: string;
  output?: string;
  expected_output?: string;
  variables?: Record<string, unknown>;
};
export type CatalogModelView = {
  input_usd_per_million: number;
  output_usd_per_million: number;
  id: string;
};
export type CategoryView = { category: string; count: number };
export type ChatAction = {
  type: string;
  input: Record<string, unknown> | null | unknown[] | string | number | boolean;
  result: Record<string, unknown> | null | unknown[] | string | number | boolean;
  error: string | null;
};
export type ChatDto = { agent_id?: number | null; title?: string };
export type ChatFields = {
  model?: string;
  temperature?: number;
  top_p?: number;
  stream?: boolean;
  store?: boolean;
  metadata?: Record<string, unknown>;
  tools?: Record<string, unknown>[];
  messages: Record<string, unknown> | null | unknown[] | string | number | boolean;
  max_tokens?: number;
  max_completion_tokens?: number;
  n?: number;
  logprobs?: boolean;
  top_logprobs?: number;
  reasoning_effort?: 'none' | 'minimal' | 'low' | 'medium' | 'high' | 'xhigh';
  stream_options?: Record<string, unknown>;
};
export type ChatFileView = {
  id: number;
  artifact_id: string;
  filename: string;
  size: number;
  type: string;
  status: 'processing' | 'processed' | 'error';
  progress: number;
  error: Record<string, unknown> | null;
  warnings: string[];
  uploaded_at: string;
};
export type ChatSource = {
  document_id: number;
  filename: string;
  chunk_index: number;
  page: number | null;
  score: number;
  content: string;
  title: string;
  url: string;
  relevance_score: number;
};
export type ChatStep = { description: string; actions: ChatAction[] };
export type ChatView = {
  id: number;
  title: string | null;
  agent_id: number | null;
  created_by: string;
  created_at: string;
  updated_at: string;
};
export type ChunkView = {
  document_id: number;
  chunk_index: number;
  content: string;
  headers: Record<string, unknown>;
  page: number | null;
  parent_content: string;
};
export type CloudFileView = {
  connection_id: number;
  external_file_id: string;
  path: string;
  sync_status: 'synced' | 'skipped' | 'failed';
  error: string | null;
  document_id: number | null;
  document_status: string | null;
  chunk_count: number;
  synced_at: string;
};
export type ComposioReceiptView = { executions: ReceiptView[] };
export type Condition = {
  path: string;
  equals?: Record<string, unknown> | null | unknown[] | string | number | boolean;
  not_equals?: Record<string, unknown> | null | unknown[] | string | number | boolean;
  in?: (Record<string, unknown> | null | unknown[] | string | number | boolean)[];
  contains?: Record<string, unknown> | null | unknown[] | string | number | boolean;
  greater_than?: number;
  less_than?: number;
  exists?: boolean;
};
export type ConnectDto = { app: string; callback_url?: string };
export type ConnectionView = {
  id: number;
  app: string;
  status: 'pending' | 'active' | 'failed' | 'expired';
  created_at: string;
  updated_at: string;
};
export type ContentView = {
  document_id: number;
  filename: string;
  file_type: string;
  content: string;
};
export type CorsPolicy = {
  allowed_origins?: string[];
  allowed_methods?: ('GET' | 'POST' | 'DELETE' | 'OPTIONS' | 'HEAD' | 'PUT' | 'PATCH')[];
  allowed_headers?: string[];
  max_age?: number;
  allow_credentials?: boolean;
};
export type CreateAgentDto = {
  name: string;
  agent_type:
    | 'code_architect'
    | 'security_expert'
    | 'performance_optimizer'
    | 'data_analyst'
    | 'infrastructure_manager'
    | 'custom'
    | 'system'
    | 'specialized';
  description?: string;
  tags?: string[];
  configuration?: Record<string, unknown>;
  auto_start?: boolean;
};
export type CreateApiKeyDto = {
  name: string;
  role: 'viewer' | 'editor' | 'admin' | 'owner';
  scopes?: string[] | null;
  expires_at?: string | null;
};
export type CreateBatchDto = {
  input_file_id: string;
  endpoint: '/v1/chat/completions' | '/v1/embeddings' | '/v1/responses';
  completion_window: '24h';
  metadata?: Record<string, unknown> | null;
  output_expires_after?: Expiry;
};
export type CreateEndpointDto = {
  model?: string;
  agent_id?: number;
  tier?: string;
  cors?: CorsPolicy;
  is_active?: boolean;
  slug: string;
};
export type CreateMcpServerDto = { url: string; headers?: Record<string, unknown>; name: string };
export type CreatePatternDto = { name: string; description?: string; instructions: string };
export type CreatePluginDto = {
  name: string;
  description?: string;
  instructions?: string;
  skills?: string[];
  tools?: string[];
  id: string;
};
export type CreatePromptDto = {
  display_name: string;
  category: string;
  description?: string;
  slug: string;
  variables?: Record<string, unknown>;
  content: string;
};
export type CreateProviderDto = {
  name: string;
  base_url: string;
  api_key?: string | null;
  models?: ProviderModel[];
  timeout_seconds?: number | null;
};
export type CreateRecipeDto = {
  name: string;
  description?: string;
  inputs?: Record<string, unknown> | null;
  outputs?: Record<string, unknown> | null;
  steps: StepDto[];
  execution_config?: ExecutionConfigChanges;
  schedule_config?: ScheduleDto;
  template_id?: string;
  is_system?: boolean;
};
export type CreateVersionDto = { content: string; change_note?: string | null; activate?: boolean };
export type CreateWebhookEndpointDto = {
  url: string;
  events: (
    | 'execution.completed'
    | 'execution.failed'
    | 'execution.cancelled'
    | 'execution.waiting'
    | 'execution.low_quality'
    | 'document.processed'
    | 'document.failed'
  )[];
  enabled?: boolean;
  description?: string;
};
export type CreateWorkspaceDto = {
  name: string;
  plan?: 'starter' | 'unlimited';
  plan_limits?: Limits;
};
export type CronFireView = {
  code: string | null;
  reason: string | null;
  execution_id: string | null;
  created_at: string;
  status: 'accepted' | 'skipped' | 'refused';
  scheduled_for: string;
};
export type CronPreviewDto = {
  cron_expression: string;
  timezone?: string;
  from?: string;
  count?: number;
};
export type CronPreviewView = { next_runs: string[] };
export type CurrentWorkspaceView = {
  id: string;
  name: string;
  slug: string;
  plan: string;
  plan_limits: Limits;
  settings: WorkspaceSettings;
  is_personal: boolean;
  clerk_org_id: string | null;
  suspended: boolean;
  created_at: string;
  role: 'viewer' | 'editor' | 'admin' | 'owner';
  is_new_workspace: boolean;
  actor: string;
  is_platform_admin: boolean;
};
export type DayRuns = { day: string; runs: number; completed: number; failed: number };
export type DayUsage = {
  prompt_tokens: number;
  completion_tokens: number;
  total_tokens: number;
  cost_usd: number | null;
  calls: number;
  unpriced_calls: number;
  known_cost_usd: number;
  day: string;
};
export type DecisionDto = { step_id?: string; comment?: string };
export type DeliveryAttempt = {
  at: string;
  duration_ms: number;
  response_status: number | null;
  error: string | null;
};
export type Dependencies = {
  agents: string[];
  models: string[];
  tools: string[];
  skills: string[];
  prompts: string[];
  apps: string[];
  setup: string[];
};
export type DiffView = {
  from_version: number;
  to_version: number;
  added: number;
  removed: number;
  diff: string;
};
export type DocumentView = {
  id: number;
  filename: string;
  original_filename: string;
  description: string;
  tags: string[];
  source: 'upload' | 'cloud';
  file_type: 'pdf' | 'docx' | 'xlsx' | 'csv' | 'tsv' | 'markdown' | 'html' | 'json' | 'text';
  file_size: number;
  file_path: string;
  content_hash: string;
  status: 'processing' | 'processed' | 'failed';
  progress: number;
  error: Record<string, unknown> | null;
  warnings: string[];
  encoding: string | null;
  page_count: number | null;
  chunk_count: number;
  embedding_model: string | null;
  created_by: string;
  upload_date: string;
  processed_date: string | null;
};
export type EmbeddingFields = {
  model?: string;
  input: Record<string, unknown> | null | unknown[] | string | number | boolean;
  dimensions?: number;
  encoding_format?: 'float' | 'base64';
};
export type EnablePluginDto = { plugin_id: string };
export type EndpointView = {
  id: number;
  slug: string;
  model: string | null;
  agent_id: number | null;
  tier: string;
  cors: CorsPolicy;
  is_active: boolean;
  base_url: string;
  created_at: string;
  updated_at: string;
};
export type ErrorAnswer = { error: ErrorView };
export type ErrorView = {
  message: string;
  type: string;
  code: string;
  param: string | null;
  details?: Record<string, unknown>[];
  request_id: string;
};
export type EvaluationMetadata = {
  judge: string | null;
  cases: 'given' | 'conversations' | 'generated' | 'none';
};
export type EvaluationView = {
  id: string;
  prompt_id: string;
  version_id: string;
  run_type: 'assess' | 'safety' | 'optimize' | 'live';
  status: 'pending' | 'running' | 'completed' | 'failed';
  scores: Record<string, unknown> | null;
  metadata: EvaluationMetadata;
  usage: Usage | null;
  error_message: string | null;
  created_by: string;
  created_at: string;
  started_at: string | null;
  completed_at: string | null;
};
export type EventDeliveryView = {
  id: number;
  event_id: string;
  event_type:
    | 'execution.completed'
    | 'execution.failed'
    | 'execution.cancelled'
    | 'execution.waiting'
    | 'execution.low_quality'
    | 'document.processed'
    | 'document.failed';
  status: 'pending' | 'delivered' | 'failed';
  attempts: DeliveryAttempt[];
  next_attempt_at: string | null;
  created_at: string;
};
export type ExecuteAgentDto = {
  input: Record<string, unknown> | null | unknown[] | string | number | boolean;
  stream?: boolean;
};
export type ExecuteDto = {
  input_data?: Record<string, unknown> | null | unknown[] | string | number | boolean;
};
export type ExecutionConfig = {
  mode?: 'sequential' | 'parallel';
  max_retries?: number;
  retry_delay?: number;
  backoff_strategy?: 'exponential' | 'linear' | 'fixed';
  per_step_timeout?: number;
  total_timeout?: number;
  quality_threshold?: number;
  auto_learn?: boolean;
  parallel_limit?: number;
  memory_isolation?: 'shared' | 'isolated';
};
export type ExecutionConfigChanges = {
  mode?: 'sequential' | 'parallel';
  max_retries?: number;
  retry_delay?: number;
  backoff_strategy?: 'exponential' | 'linear' | 'fixed';
  per_step_timeout?: number;
  total_timeout?: number;
  quality_threshold?: number;
  auto_learn?: boolean;
  parallel_limit?: number;
  memory_isolation?: 'shared' | 'isolated';
};
export type ExecutionView = {
  id: number;
  execution_id: string;
  workspace_id: string;
  recipe_id: number;
  recipe_version: number;
  status: 'pending' | 'running' | 'waiting' | 'completed' | 'failed' | 'cancelled';
  output_data: Record<string, unknown> | null;
  error_code: string | null;
  error_message: string | null;
  current_step: number;
  input_data: Record<string, unknown> | null | unknown[] | string | number | boolean;
  step_results: StepResultView[];
  usage: Usage;
  quality_score: number | null;
  quality: Quality | null;
  triggered_by: string;
  retry_of: string | null;
  created_at: string;
  updated_at: string;
  started_at: string | null;
  completed_at: string | null;
  total_duration_ms: number | null;
};
export type Expiry = { anchor: 'created_at'; seconds: number };
export type FailurePattern = {
  step_id: string | null;
  code: string;
  runs: number;
  of_runs: number;
  recovered: number;
};
export type FeatureDto = { featured?: boolean };
export type HealthView = { status: string; version: string };
export type HeartbeatChanges = {
  enabled?: boolean;
  interval_seconds?: number;
  failure_threshold?: number;
};
export type HeartbeatSettings = {
  enabled: boolean;
  interval_seconds: number;
  failure_threshold: number;
};
export type HeartbeatView = { at: string; error: string | null; failures: number };
export type ImpactView = {
  agent_id: number;
  current_status: 'active' | 'idle' | 'paused' | 'maintenance' | 'training' | 'inactive' | 'error';
  target_status: 'active' | 'idle' | 'paused' | 'maintenance' | 'training' | 'inactive' | 'error';
  recipes: Named[];
  active_executions: number;
  queued_executions: number;
  dependent_agents: Named[];
  recommendations: Recommendation[];
};
export type ImportSkillsDto = { git_url: string; ref?: string };
export type ImportedRecipeView = {
  version: number;
  name: string;
  description: string;
  inputs: Record<string, unknown> | null;
  outputs: Record<string, unknown> | null;
  steps: StepDto[];
  execution_config: ExecutionConfig;
  schedule_config: Record<string, unknown>;
  webhook_url: string | null;
  next_run_at: string | null;
  subscription: SubscriptionView | null;
  schedule_warnings: string[];
  id: number;
  workspace_id: string;
  template_id: string;
  is_system: boolean;
  complexity_score: number;
  complexity_level: string;
  max_duration_seconds: number;
  created_at: string;
  updated_at: string;
  warnings: string[];
};
export type InstallDto = { agent_id?: number };
export type InstallView = {
  install_id: number;
  item_id: string;
  type: 'recipe' | 'agent' | 'plugin' | 'skill' | 'tool' | 'llm';
  id: number | null;
  name: string;
  version: string | null;
  created_at: string;
  updated_at: string;
};
export type InstalledView = {
  install_id: number;
  item_id: string;
  type: 'recipe' | 'agent' | 'plugin' | 'skill' | 'tool' | 'llm';
  id: number | null;
  name: string;
  version: string | null;
  created_at: string;
  updated_at: string;
  warnings: string[];
};
export type ItemDetailView = {
  id: string;
  name: string;
  description: string;
  category: string;
  icon: string | null;
  tags: string[];
  is_approved: boolean;
  type: 'recipe' | 'agent' | 'plugin' | 'skill' | 'tool' | 'llm';
  version: string | null;
  is_featured: boolean;
  install_count: number;
  dependencies: Dependencies;
  content: Snapshot | null;
  submission: ReviewView | null;
};
export type ItemView = {
  id: string;
  name: string;
  description: string;
  category: string;
  icon: string | null;
  tags: string[];
  is_approved: boolean;
  type: 'recipe' | 'agent' | 'plugin' | 'skill' | 'tool' | 'llm';
  version: string | null;
  is_featured: boolean;
  install_count: number;
};
export type LearningData = {
  runs_analyzed: number;
  runs_completed: number;
  median_quality_score: number | null;
  median_duration_ms: number | null;
  success_patterns: SuccessPattern[];
  failure_patterns: FailurePattern[];
  performance_patterns: PerformancePattern[];
};
export type LimitChanges = {
  max_tool_rounds?: number;
  max_total_tokens?: number | null;
  timeout_seconds?: number | null;
};
export type Limits = {
  max_agents?: number | null;
  max_recipes?: number | null;
  max_documents?: number | null;
  max_members?: number | null;
  max_api_keys?: number | null;
  max_providers?: number | null;
  requests_per_minute?: number | null;
  monthly_tokens?: number | null;
  monthly_cost_usd?: number | null;
};
export type List = {
  object: 'list';
  data: Record<string, unknown>[];
  first_id: string | null;
  last_id: string | null;
  has_more: boolean;
};
export type LiveScoringDto = { enabled?: boolean };
export type McpServerView = {
  id: number;
  name: string;
  origin: string;
  header_names: string[];
  tools: McpToolView[];
  created_at: string;
  updated_at: string;
};
export type McpToolView = {
  name: string;
  description: string;
  input_schema: Record<string, unknown>;
};
export type MemberRoleDto = { role: 'viewer' | 'editor' | 'admin' | 'owner' };
export type MemberView = {
  id: number;
  user_id: string | null;
  email: string | null;
  name: string | null;
  role: 'viewer' | 'editor' | 'admin' | 'owner';
  org_role: string | null;
  created_at: string;
};
export type MessageView = {
  id: number;
  parent_id: number | null;
  role: 'user' | 'assistant';
  status: 'writing' | 'completed' | 'interrupted' | 'failed';
  content: string;
  agent_id: number | null;
  model: string | null;
  steps: ChatStep[];
  sources: ChatSource[];
  follow_up_questions: string[];
  usage: Usage | null;
  truncated: boolean;
  error: string | null;
  created_at: string;
};
export type MetadataDto = { metadata: Record<string, unknown> | null };
export type ModelConfigDto = {
  model?: string | null;
  temperature?: number | null;
  max_tokens?: number | null;
  context_window?: number | null;
  provider_id?: number | null;
  fallback_models?: string[] | null;
};
export type ModelSettings = {
  model?: string | null;
  temperature?: number | null;
  max_tokens?: number | null;
  context_window?: number | null;
};
export type ModelUsage = {
  prompt_tokens: number;
  completion_tokens: number;
  total_tokens: number;
  cost_usd: number | null;
  calls: number;
  unpriced_calls: number;
  known_cost_usd: number;
  model: string;
};
export type ModelView = {
  id: string;
  provider_id: number | null;
  has_provider: boolean;
  is_default: boolean;
  input_usd_per_million: number | null;
  output_usd_per_million: number | null;
};
export type Named = { id: number; name: string };
export type NewApiKeyView = {
  id: number;
  name: string;
  role: 'viewer' | 'editor' | 'admin' | 'owner';
  prefix: string;
  scopes: string[] | null;
  user_id: string | null;
  expires_at: string | null;
  last_used_at: string | null;
  revoked_at: string | null;
  created_at: string;
  key: string;
};
export type NewConnectionView = {
  id: number;
  app: string;
  status: 'pending' | 'active' | 'failed' | 'expired';
  created_at: string;
  updated_at: string;
  redirect_url: string;
};
export type NewWebhookEndpointView = {
  id: number;
  url: string;
  events: (
    | 'execution.completed'
    | 'execution.failed'
    | 'execution.cancelled'
    | 'execution.waiting'
    | 'execution.low_quality'
    | 'document.processed'
    | 'document.failed'
  )[];
  enabled: boolean;
  description: string;
  created_at: string;
  updated_at: string;
  secret: string;
};
export type NewWorkspaceView = { workspace: WorkspaceView; api_key: string };
export type OwnWorkspaceView = {
  id: string;
  name: string;
  slug: string;
  plan: string;
  plan_limits: Limits;
  settings: WorkspaceSettings;
  is_personal: boolean;
  clerk_org_id: string | null;
  suspended: boolean;
  created_at: string;
  role: 'viewer' | 'editor' | 'admin' | 'owner';
};
export type PatternView = {
  id: number;
  name: string;
  description: string;
  instructions: string;
  created_at: string;
  updated_at: string;
};
export type PatternsDto = { patterns: number[] };
export type PerformancePattern = {
  step_id: string;
  runs: number;
  median_ms: number;
  slowest_ms: number;
  median_tokens: number;
};
export type PersonaDto = {
  system_prompt?: string;
  prompt_slug?: string;
  variables?: Record<string, unknown>;
};
export type PluginView = {
  id: string;
  name: string;
  description: string;
  instructions: string;
  skills: string[];
  tools: string[];
};
export type PluginsDto = { plugins: string[] };
export type PoolProviderDto = {
  base_url: string;
  api_key?: string;
  models?: string[];
  max_concurrent?: number;
};
export type PoolProviderView = {
  name: string;
  base_url: string;
  models: string[];
  max_concurrent: number;
};
export type PortableAgent = {
  name: string;
  agent_type:
    | 'code_architect'
    | 'security_expert'
    | 'performance_optimizer'
    | 'data_analyst'
    | 'infrastructure_manager'
    | 'custom'
    | 'system'
    | 'specialized';
  description?: string;
  tags?: string[];
  id: number;
  persona?: PersonaDto | null;
  model_config?: ModelSettings;
  tools?: string[];
  skills?: string[];
  resource_limits?: LimitChanges;
};
export type PortableRecipe = {
  name: string;
  description?: string;
  inputs?: Record<string, unknown> | null;
  outputs?: Record<string, unknown> | null;
  steps: StepDto[];
  execution_config?: ExecutionConfigChanges;
  schedule_config?: ScheduleDto;
};
export type Price = { input_usd_per_million: number; output_usd_per_million: number };
export type PromptSummaryView = {
  slug: string;
  display_name: string;
  category: string;
  description: string;
  variables: Record<string, unknown>;
};
export type PromptUse = { slug: string; version_id: string | null; version_number: number | null };
export type PromptView = {
  slug: string;
  display_name: string;
  category: string;
  description: string;
  variables: Record<string, unknown>;
  id: string;
  is_active: boolean;
  futureagi_eval_enabled: boolean;
  active_version: ActiveVersionView;
  version_count: number;
  created_at: string;
  updated_at: string;
};
export type ProviderModel = {
  id: string;
  input_usd_per_million?: number;
  output_usd_per_million?: number;
};
export type ProviderView = {
  id: number;
  name: string;
  base_url: string;
  has_api_key: boolean;
  models: ProviderModel[];
  timeout_seconds: number | null;
  created_at: string;
  updated_at: string;
};
export type Quality = {
  completeness: number;
  accuracy: number;
  efficiency: number;
  reliability: number;
  cost: number;
  score: number;
  grade: 'A' | 'B' | 'C' | 'D' | 'F';
  below_threshold: boolean;
};
export type QueuedSubmissionView = {
  id: string;
  name: string;
  description: string;
  category: string;
  icon: string | null;
  tags: string[];
  is_approved: boolean;
  type: 'agent' | 'recipe';
  version: string;
  source_id: number;
  status: 'pending' | 'approved' | 'rejected' | 'replaced' | 'removed' | 'withdrawn';
  rejection_reason: string | null;
  created_at: string;
  reviewed_at: string | null;
  workspace_id: string;
};
export type ReadinessView = {
  status: string;
  version: string;
  role: string;
  checks: Record<string, unknown>;
};
export type ReceiptView = { execution_id: string; status: string };
export type RecipeDetailView = {
  version: number;
  name: string;
  description: string;
  inputs: Record<string, unknown> | null;
  outputs: Record<string, unknown> | null;
  steps: StepDto[];
  execution_config: ExecutionConfig;
  schedule_config: Record<string, unknown>;
  webhook_url: string | null;
  next_run_at: string | null;
  subscription: SubscriptionView | null;
  schedule_warnings: string[];
  id: number;
  workspace_id: string;
  template_id: string;
  is_system: boolean;
  complexity_score: number;
  complexity_level: string;
  max_duration_seconds: number;
  created_at: string;
  updated_at: string;
  learning_data: LearningData;
};
export type RecipeFile = {
  format: 'galley.recipe';
  format_version: number;
  recipe: PortableRecipe;
  agents: PortableAgent[];
  warnings?: string[];
};
export type RecipeUsage = {
  prompt_tokens: number;
  completion_tokens: number;
  total_tokens: number;
  cost_usd: number | null;
  calls: number;
  unpriced_calls: number;
  known_cost_usd: number;
  recipe_id: number | null;
};
export type RecipeVersionView = {
  version: number;
  name: string;
  description: string;
  inputs: Record<string, unknown> | null;
  outputs: Record<string, unknown> | null;
  steps: StepDto[];
  execution_config: ExecutionConfig;
  recipe_id: number;
  created_at: string;
};
export type RecipeView = {
  version: number;
  name: string;
  description: string;
  inputs: Record<string, unknown> | null;
  outputs: Record<string, unknown> | null;
  steps: StepDto[];
  execution_config: ExecutionConfig;
  schedule_config: Record<string, unknown>;
  webhook_url: string | null;
  next_run_at: string | null;
  subscription: SubscriptionView | null;
  schedule_warnings: string[];
  id: number;
  workspace_id: string;
  template_id: string;
  is_system: boolean;
  complexity_score: number;
  complexity_level: string;
  max_duration_seconds: number;
  created_at: string;
  updated_at: string;
};
export type Recommendation = { type: 'error' | 'warning' | 'info'; message: string };
export type RejectDto = { version?: string; reason?: string };
export type ReplyView = {
  steps: ChatStep[];
  message: string;
  sources: ChatSource[];
  follow_up_questions: string[];
};
export type ResourceLimits = {
  max_tool_rounds: number;
  max_total_tokens: number | null;
  timeout_seconds: number | null;
};
export type ResponseFields = {
  model?: string;
  temperature?: number;
  top_p?: number;
  stream?: boolean;
  store?: boolean;
  metadata?: Record<string, unknown>;
  tools?: Record<string, unknown>[];
  input: Record<string, unknown> | null | unknown[] | string | number | boolean;
  instructions?: string;
  previous_response_id?: string;
  background?: boolean;
  max_output_tokens?: number;
  tool_choice?: Record<string, unknown> | null | unknown[] | string | number | boolean;
  parallel_tool_calls?: boolean;
  text?: Record<string, unknown>;
  reasoning?: Record<string, unknown>;
  truncation?: 'auto' | 'disabled';
  include?: (
    'file_search_call.results' | 'message.input_image.image_url' | 'reasoning.encrypted_content'
  )[];
};
export type ReviewView = {
  id: string;
  name: string;
  description: string;
  category: string;
  icon: string | null;
  tags: string[];
  is_approved: boolean;
  type: 'agent' | 'recipe';
  version: string;
  source_id: number;
  status: 'pending' | 'approved' | 'rejected' | 'replaced' | 'removed' | 'withdrawn';
  rejection_reason: string | null;
  created_at: string;
  reviewed_at: string | null;
  content: Snapshot | null;
};
export type RotateDto = { secret?: string; keep_url?: boolean; old_secret_seconds?: number };
export type RouteDto = { input: string };
export type RouteView = {
  agent_id: number;
  agent_name: string;
  reason: string;
  method: 'model' | 'keyword';
};
export type RunStatsView = { by_day: DayRuns[] };
export type ScheduleDto = {
  type: 'manual' | 'cron' | 'trigger';
  cron_expression?: string;
  timezone?: string;
  input_data?: Record<string, unknown> | null | unknown[] | string | number | boolean;
  misfire?: 'run_once' | 'skip';
  overlap?: 'allow' | 'skip';
  enabled?: boolean;
  trigger_config?: TriggerConfigDto;
  webhook_id?: string;
};
export type ScopesView = { scopes: string[] };
export type SearchQuery = {
  query: string;
  limit?: number;
  min_similarity?: number;
  mode?: 'hybrid' | 'keyword' | 'semantic';
  tags?: string;
  enhance?: boolean;
  max_tokens?: number;
};
export type SearchResult = {
  document_id: number;
  filename: string;
  chunk_index: number;
  content: string;
  score: number;
  similarity: number | null;
  page: number | null;
  headers: Record<string, unknown>;
};
export type SearchView = {
  results: SearchResult[];
  mode: 'hybrid' | 'keyword' | 'semantic';
  expansions: string[];
  reranked: boolean;
  total_tokens: number;
  warnings: SearchWarning[];
};
export type SearchWarning = { stage: 'enhance' | 'vectors' | 'rerank'; message: string };
export type SendMessageDto = {
  content: string;
  stream?: boolean;
  include_follow_ups?: boolean;
  parent_id?: number | null;
};
export type SignInView = { clerk_enabled: boolean; clerk_publishable_key: string | null };
export type SignatureDto = { scheme: 'standard' | 'github' | 'stripe' | 'slack'; secret?: string };
export type SkillImportView = { commit: string; imported: string[]; skipped: SkippedFile[] };
export type SkillView = {
  id: string;
  name: string;
  description: string;
  instructions: string;
  files: string[];
  commit: string;
  updated_at: string;
};
export type SkillsDto = { skills: string[] };
export type SkippedFile = { path: string; reason: string };
export type Snapshot = {
  recipe?: PortableRecipe;
  agents: PortableAgent[];
  warnings?: string[];
  schedule_warnings?: string[];
};
export type Source = {
  document_id: number;
  filename: string;
  chunk_index: number;
  page: number | null;
  score: number;
  content: string;
};
export type StartEvaluationDto = {
  run_type?: 'assess' | 'safety' | 'optimize';
  version_id?: string;
  cases?: CaseDto[];
};
export type StatsView = {
  total_items: number;
  featured_count: number;
  total_installs: number;
  category_count: number;
  by_type: Record<string, unknown>;
  by_category: Record<string, unknown>;
};
export type StatusChangeView = {
  from_status: 'active' | 'idle' | 'paused' | 'maintenance' | 'training' | 'inactive' | 'error';
  to_status: 'active' | 'idle' | 'paused' | 'maintenance' | 'training' | 'inactive' | 'error';
  changed_by: string;
  reason: string | null;
  changed_at: string;
};
export type StepDto = {
  step_id: string;
  order: number;
  agent_id: number;
  prompt_template: string;
  expected_output?: string | null;
  pass_to?: string | null;
  error_handling?: 'stop' | 'continue' | 'retry';
  output_schema?: Record<string, unknown> | null;
  when?: Condition | null;
  requires_approval?: boolean;
};
export type StepResultView = {
  step_id: string;
  agent_id: number;
  status: 'pending' | 'running' | 'waiting' | 'completed' | 'failed' | 'cancelled' | 'skipped';
  attempts: number;
  prompt: string | null;
  output: string | null;
  structured_output: Record<string, unknown> | null | unknown[] | string | number | boolean;
  truncated: boolean;
  error: string | null;
  model: string | null;
  usage: Usage;
  duration_ms: number;
  tool_calls: ToolUse[];
  sources: Source[];
  system_prompt: PromptUse | null;
  retry_at: string | null;
  approval: Record<string, unknown> | null;
  frozen: boolean;
  reused: boolean;
};
export type StopDto = { shutdown_type?: 'graceful' | 'immediate' | 'scheduled' };
export type SubmissionView = {
  id: string;
  name: string;
  description: string;
  category: string;
  icon: string | null;
  tags: string[];
  is_approved: boolean;
  type: 'agent' | 'recipe';
  version: string;
  source_id: number;
  status: 'pending' | 'approved' | 'rejected' | 'replaced' | 'removed' | 'withdrawn';
  rejection_reason: string | null;
  created_at: string;
  reviewed_at: string | null;
};
export type SubmitDto = {
  type: 'agent' | 'recipe';
  item_id: number;
  category?: string;
  icon?: string | null;
  version?: string;
};
export type SubscriptionView = {
  status: 'pending' | 'active' | 'failed' | 'disabled';
  reason: string | null;
};
export type SuccessPattern = {
  step_id: string;
  runs: number;
  of_runs: number;
  on_first_attempt: number;
  truncated: number;
};
export type Suggestion = {
  type: string;
  step_id: string | null;
  message: string;
  evidence: Record<string, unknown>;
};
export type SyncJobView = {
  id: number;
  connection_id: number;
  trigger: 'manual' | 'schedule';
  status: 'pending' | 'running' | 'completed' | 'failed';
  files_found: number;
  files_synced: number;
  files_unchanged: number;
  files_skipped: number;
  files_failed: number;
  files_deleted: number;
  error: string | null;
  started_at: string | null;
  completed_at: string | null;
};
export type SyncSettingsDto = {
  root_folder?: string;
  sync_interval_minutes?: number | null;
  tags?: string[];
};
export type SyncSettingsView = {
  connection_id: number;
  app: string;
  root_folder: string;
  sync_interval_minutes: number | null;
  tags: string[];
  last_synced_at: string | null;
  next_sync_at: string | null;
};
export type TierChanges = {
  requests_per_minute?: number | null;
  tokens_per_minute?: number | null;
  burst?: number;
  min_burst?: number;
  monthly_tokens?: number | null;
  max_endpoints?: number | null;
  max_concurrent?: number | null;
  batch_concurrency?: number;
  request_timeout_seconds?: number;
  idle_timeout_seconds?: number;
  priority?: number;
  preemptable?: boolean;
  usd_per_million_tokens?: number | null;
  retention_hours?: number;
  strategy?: 'least_loaded' | 'lowest_latency' | 'model_affinity' | 'round_robin' | 'composite';
  own_providers?: boolean;
};
export type TierView = {
  requests_per_minute: number | null;
  tokens_per_minute: number | null;
  burst: number;
  min_burst: number;
  monthly_tokens: number | null;
  max_endpoints: number | null;
  max_concurrent: number | null;
  batch_concurrency: number;
  request_timeout_seconds: number;
  idle_timeout_seconds: number;
  priority: number;
  preemptable: boolean;
  usd_per_million_tokens: number | null;
  retention_hours: number;
  strategy: 'least_loaded' | 'lowest_latency' | 'model_affinity' | 'round_robin' | 'composite';
  own_providers: boolean;
  id: string;
};
export type ToolUse = { name: string; arguments: string; result: string; error: string | null };
export type ToolView = { name: string; description: string };
export type ToolsDto = { tools: string[] };
export type TriggerConfigDto = {
  source?: 'custom' | 'composio';
  signature?: SignatureDto | null;
  trigger_name?: string;
  trigger?: string;
  app?: string;
  config?: Record<string, unknown>;
};
export type UpdateAgentDto = {
  name?: string;
  agent_type?:
    | 'code_architect'
    | 'security_expert'
    | 'performance_optimizer'
    | 'data_analyst'
    | 'infrastructure_manager'
    | 'custom'
    | 'system'
    | 'specialized';
  description?: string;
  tags?: string[];
  configuration?: Record<string, unknown>;
  auto_start?: boolean;
  status?: 'active' | 'idle' | 'paused' | 'maintenance' | 'training' | 'inactive' | 'error';
};
export type UpdateEndpointDto = {
  model?: string;
  agent_id?: number;
  tier?: string;
  cors?: CorsPolicy;
  is_active?: boolean;
};
export type UpdateMcpServerDto = { url?: string; headers?: Record<string, unknown> };
export type UpdatePatternDto = { name?: string; description?: string; instructions?: string };
export type UpdatePluginDto = {
  name?: string;
  description?: string;
  instructions?: string;
  skills?: string[];
  tools?: string[];
};
export type UpdatePromptDto = {
  display_name?: string;
  category?: string;
  description?: string;
  is_active?: boolean;
};
export type UpdateProviderDto = {
  name?: string;
  base_url?: string;
  api_key?: string | null;
  models?: ProviderModel[];
  timeout_seconds?: number | null;
};
export type UpdateRecipeDto = {
  name?: string;
  description?: string;
  inputs?: Record<string, unknown> | null;
  outputs?: Record<string, unknown> | null;
  steps?: StepDto[];
  execution_config?: ExecutionConfigChanges;
  schedule_config?: ScheduleDto;
  template_id?: string;
  is_system?: boolean;
};
export type UpdateUserDto = { is_platform_admin: boolean };
export type UpdateView = {
  install_id: number;
  item_id: string;
  type: 'recipe' | 'agent' | 'plugin' | 'skill' | 'tool' | 'llm';
  id: number | null;
  name: string;
  version: string | null;
  created_at: string;
  updated_at: string;
  installed_version: string;
  latest_version: string;
};
export type UpdateWebhookEndpointDto = {
  url?: string;
  events?: (
    | 'execution.completed'
    | 'execution.failed'
    | 'execution.cancelled'
    | 'execution.waiting'
    | 'execution.low_quality'
    | 'document.processed'
    | 'document.failed'
  )[];
  enabled?: boolean;
  description?: string;
};
export type UpdateWorkspaceDto = { name?: string; settings?: WorkspaceSettings };
export type UpgradeDto = { force?: boolean };
export type UploadView = {
  id: number;
  filename: string;
  original_filename: string;
  description: string;
  tags: string[];
  source: 'upload' | 'cloud';
  file_type: 'pdf' | 'docx' | 'xlsx' | 'csv' | 'tsv' | 'markdown' | 'html' | 'json' | 'text';
  file_size: number;
  file_path: string;
  content_hash: string;
  status: 'processing' | 'processed' | 'failed';
  progress: number;
  error: Record<string, unknown> | null;
  warnings: string[];
  encoding: string | null;
  page_count: number | null;
  chunk_count: number;
  embedding_model: string | null;
  created_by: string;
  upload_date: string;
  processed_date: string | null;
  duplicate: boolean;
};
export type Usage = {
  prompt_tokens: number;
  completion_tokens: number;
  total_tokens: number;
  cost_usd: number | null;
};
export type UsageReportView = {
  from: string;
  to: string;
  total: UsageSum;
  by_day: DayUsage[];
  by_model: ModelUsage[];
  by_agent: AgentUsage[];
  by_recipe: RecipeUsage[];
  budget: BudgetView;
};
export type UsageSum = {
  prompt_tokens: number;
  completion_tokens: number;
  total_tokens: number;
  cost_usd: number | null;
  calls: number;
  unpriced_calls: number;
  known_cost_usd: number;
};
export type UserView = {
  id: string;
  email: string | null;
  name: string | null;
  is_platform_admin: boolean;
  created_at: string;
};
export type VersionView = {
  id: string;
  prompt_id: string;
  version_number: number;
  content: string;
  change_note: string | null;
  status: 'draft' | 'active' | 'archived';
  eval_scores: Record<string, unknown> | null;
  created_by: string;
  created_at: string;
  activated_at: string | null;
};
export type WebhookDeliveryView = {
  code: string | null;
  reason: string | null;
  execution_id: string | null;
  created_at: string;
  status: 'accepted' | 'duplicate' | 'ignored' | 'refused';
  source: 'webhook' | 'composio';
  delivery_id: string | null;
  http_status: number | null;
};
export type WebhookEndpointView = {
  id: number;
  url: string;
  events: (
    | 'execution.completed'
    | 'execution.failed'
    | 'execution.cancelled'
    | 'execution.waiting'
    | 'execution.low_quality'
    | 'document.processed'
    | 'document.failed'
  )[];
  enabled: boolean;
  description: string;
  created_at: string;
  updated_at: string;
};
export type WorkspacePluginView = {
  id: string;
  name: string;
  description: string;
  instructions: string;
  skills: string[];
  tools: string[];
  enabled: boolean;
};
export type WorkspaceSettings = {
  default_model?: string | null;
  allow_prompt_evaluation?: boolean | null;
};
export type WorkspaceView = {
  id: string;
  name: string;
  slug: string;
  plan: string;
  plan_limits: Limits;
  settings: WorkspaceSettings;
  is_personal: boolean;
  clerk_org_id: string | null;
  suspended: boolean;
  created_at: string;
};
export interface Routes {
  'DELETE /api/admin/models/{id}': { answer: unknown };
  'DELETE /api/admin/plugins/{id}': { answer: unknown };
  'DELETE /api/admin/prompts/{prompt_id}/versions/{version_id}': { answer: unknown };
  'DELETE /api/admin/tiers/{id}': { answer: unknown };
  'DELETE /api/admin/tiers/{id}/providers/{name}': { answer: unknown };
  'DELETE /api/admin/workspaces/{id}': { answer: unknown };
  'DELETE /api/agents/{id}': { query: { force?: boolean }; answer: unknown };
  'DELETE /api/api-keys/{id}': { answer: unknown };
  'DELETE /api/chats/{id}': { answer: unknown };
  'DELETE /api/chats/{id}/documents/{document_id}': { answer: unknown };
  'DELETE /api/chats/{id}/uploads/{upload_id}': { answer: unknown };
  'DELETE /api/cloud-documents/connections/{id}': { answer: unknown };
  'DELETE /api/connections/{id}': { answer: unknown };
  'DELETE /api/documents/{id}': { answer: unknown };
  'DELETE /api/endpoints/{id}': { answer: unknown };
  'DELETE /api/marketplace/items/{id}': { answer: unknown };
  'DELETE /api/marketplace/submissions/{id}': { answer: unknown };
  'DELETE /api/mcp-servers/{id}': { answer: unknown };
  'DELETE /api/patterns/{id}': { answer: unknown };
  'DELETE /api/providers/{id}': { answer: unknown };
  'DELETE /api/v1/skills/{id}': { answer: unknown };
  'DELETE /api/webhook-endpoints/{id}': { answer: unknown };
  'DELETE /api/workflow-recipes/{id}': { answer: unknown };
  'DELETE /api/workspaces/current/members/{id}': { answer: unknown };
  'DELETE /api/workspaces/{id}/plugins/{plugin_id}': { answer: unknown };
  'GET /api/admin/audit': {
    query: {
      skip?: number;
      offset?: number;
      limit?: number;
      actor?: string;
      action?: string;
      resource_id?: string;
      from?: string;
      to?: string;
    };
    answer: { items: AuditEntryView[]; total: number; skip: number; limit: number };
  };
  'GET /api/admin/marketplace/submissions': {
    query: {
      skip?: number;
      offset?: number;
      limit?: number;
      status?: 'pending' | 'approved' | 'rejected' | 'replaced' | 'removed' | 'withdrawn';
    };
    answer: { items: QueuedSubmissionView[]; total: number; skip: number; limit: number };
  };
  'GET /api/admin/marketplace/submissions/{id}': { answer: ReviewView };
  'GET /api/admin/plugins': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: PluginView[]; total: number; skip: number; limit: number };
  };
  'GET /api/admin/prompts': {
    query: { skip?: number; offset?: number; limit?: number; category?: string; search?: string };
    answer: { items: PromptView[]; total: number; skip: number; limit: number };
  };
  'GET /api/admin/prompts/categories': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: CategoryView[]; total: number; skip: number; limit: number };
  };
  'GET /api/admin/prompts/{prompt_id}': { answer: PromptView };
  'GET /api/admin/prompts/{prompt_id}/assessment-runs': {
    query: {
      skip?: number;
      offset?: number;
      limit?: number;
      run_type?: 'assess' | 'safety' | 'optimize' | 'live';
      status?: 'pending' | 'running' | 'completed' | 'failed';
    };
    answer: { items: EvaluationView[]; total: number; skip: number; limit: number };
  };
  'GET /api/admin/prompts/{prompt_id}/assessment-runs/{run_id}': { answer: EvaluationView };
  'GET /api/admin/prompts/{prompt_id}/diff': {
    query: { from?: string; to?: string };
    answer: DiffView;
  };
  'GET /api/admin/prompts/{prompt_id}/versions': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: VersionView[]; total: number; skip: number; limit: number };
  };
  'GET /api/admin/prompts/{prompt_id}/versions/{version_id}': { answer: VersionView };
  'GET /api/admin/tiers': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: AdminTierView[]; total: number; skip: number; limit: number };
  };
  'GET /api/admin/users': {
    query: { skip?: number; offset?: number; limit?: number; search?: string };
    answer: { items: UserView[]; total: number; skip: number; limit: number };
  };
  'GET /api/admin/workspaces': {
    query: { skip?: number; offset?: number; limit?: number; search?: string };
    answer: { items: WorkspaceView[]; total: number; skip: number; limit: number };
  };
  'GET /api/admin/workspaces/{id}': { answer: WorkspaceView };
  'GET /api/agents': {
    query: {
      skip?: number;
      offset?: number;
      limit?: number;
      status?: 'active' | 'idle' | 'paused' | 'maintenance' | 'training' | 'inactive' | 'error';
    };
    answer: { items: AgentView[]; total: number; skip: number; limit: number };
  };
  'GET /api/agents/stats': { answer: AgentStatsView };
  'GET /api/agents/{id}': { answer: AgentView };
  'GET /api/agents/{id}/impact': {
    query: {
      status?: 'active' | 'idle' | 'paused' | 'maintenance' | 'training' | 'inactive' | 'error';
    };
    answer: ImpactView;
  };
  'GET /api/agents/{id}/status': { answer: AgentStatusView };
  'GET /api/api-keys': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: ApiKeyView[]; total: number; skip: number; limit: number };
  };
  'GET /api/api-keys/scopes': { answer: ScopesView };
  'GET /api/api-keys/{id}': { answer: ApiKeyView };
  'GET /api/auth/config': { answer: SignInView };
  'GET /api/chats': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: ChatView[]; total: number; skip: number; limit: number };
  };
  'GET /api/chats/{id}': { answer: ChatView };
  'GET /api/chats/{id}/documents': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: ChatFileView[]; total: number; skip: number; limit: number };
  };
  'GET /api/chats/{id}/documents/{document_id}/download': { answer: unknown };
  'GET /api/chats/{id}/messages': {
    query: { skip?: number; offset?: number; limit?: number; branch?: number };
    answer: { items: MessageView[]; total: number; skip: number; limit: number };
  };
  'GET /api/cloud-documents': {
    query: {
      skip?: number;
      offset?: number;
      limit?: number;
      connection_id?: number;
      sync_status?: 'synced' | 'skipped' | 'failed';
    };
    answer: { items: CloudFileView[]; total: number; skip: number; limit: number };
  };
  'GET /api/cloud-documents/connections': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: SyncSettingsView[]; total: number; skip: number; limit: number };
  };
  'GET /api/cloud-documents/connections/{id}': { answer: SyncSettingsView };
  'GET /api/cloud-documents/jobs': {
    query: {
      skip?: number;
      offset?: number;
      limit?: number;
      connection_id?: number;
      status?: 'pending' | 'running' | 'completed' | 'failed';
    };
    answer: { items: SyncJobView[]; total: number; skip: number; limit: number };
  };
  'GET /api/cloud-documents/jobs/{id}': { answer: SyncJobView };
  'GET /api/connections': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: ConnectionView[]; total: number; skip: number; limit: number };
  };
  'GET /api/connections/{id}': { answer: ConnectionView };
  'GET /api/documents': {
    query: {
      skip?: number;
      offset?: number;
      limit?: number;
      status?: 'uploaded' | 'processing' | 'processed' | 'failed';
      file_type?: 'pdf' | 'docx' | 'xlsx' | 'csv' | 'tsv' | 'markdown' | 'html' | 'json' | 'text';
      search?: string;
      tags?: string;
    };
    answer: { items: DocumentView[]; total: number; skip: number; limit: number };
  };
  'GET /api/documents/analytics': { answer: AnalyticsView };
  'GET /api/documents/content': { query: { path: string }; answer: ContentView };
  'GET /api/documents/download': { query: { path: string }; answer: unknown };
  'GET /api/documents/search': {
    query: {
      query: string;
      limit?: number;
      min_similarity?: number;
      mode?: 'hybrid' | 'keyword' | 'semantic';
      tags?: string;
      enhance?: boolean;
      max_tokens?: number;
    };
    answer: SearchView;
  };
  'GET /api/documents/{id}': { answer: DocumentView };
  'GET /api/documents/{id}/chunks': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: ChunkView[]; total: number; skip: number; limit: number };
  };
  'GET /api/documents/{id}/content': { answer: ContentView };
  'GET /api/documents/{id}/download': { answer: unknown };
  'GET /api/endpoints': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: EndpointView[]; total: number; skip: number; limit: number };
  };
  'GET /api/endpoints/{id}': { answer: EndpointView };
  'GET /api/marketplace/featured': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: ItemView[]; total: number; skip: number; limit: number };
  };
  'GET /api/marketplace/installs': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: InstallView[]; total: number; skip: number; limit: number };
  };
  'GET /api/marketplace/items': {
    query: {
      skip?: number;
      offset?: number;
      limit?: number;
      type?: 'recipe' | 'agent' | 'plugin' | 'skill' | 'tool' | 'llm' | 'model';
      category?: string;
      tag?: string;
      search?: string;
      featured?: boolean;
    };
    answer: { items: ItemView[]; total: number; skip: number; limit: number };
  };
  'GET /api/marketplace/items/{id}': { answer: ItemDetailView };
  'GET /api/marketplace/stats': { answer: StatsView };
  'GET /api/marketplace/submissions': {
    query: {
      skip?: number;
      offset?: number;
      limit?: number;
      status?: 'pending' | 'approved' | 'rejected' | 'replaced' | 'removed' | 'withdrawn';
    };
    answer: { items: SubmissionView[]; total: number; skip: number; limit: number };
  };
  'GET /api/marketplace/updates': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: UpdateView[]; total: number; skip: number; limit: number };
  };
  'GET /api/mcp-servers': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: McpServerView[]; total: number; skip: number; limit: number };
  };
  'GET /api/mcp-servers/{id}': { answer: McpServerView };
  'GET /api/models': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: ModelView[]; total: number; skip: number; limit: number };
  };
  'GET /api/patterns': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: PatternView[]; total: number; skip: number; limit: number };
  };
  'GET /api/patterns/{id}': { answer: PatternView };
  'GET /api/prompts': {
    query: { skip?: number; offset?: number; limit?: number; category?: string; search?: string };
    answer: { items: PromptSummaryView[]; total: number; skip: number; limit: number };
  };
  'GET /api/providers': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: ProviderView[]; total: number; skip: number; limit: number };
  };
  'GET /api/providers/{id}': { answer: ProviderView };
  'GET /api/tiers': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: TierView[]; total: number; skip: number; limit: number };
  };
  'GET /api/tools': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: ToolView[]; total: number; skip: number; limit: number };
  };
  'GET /api/v1/skills': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: SkillView[]; total: number; skip: number; limit: number };
  };
  'GET /api/v1/skills/{id}': { answer: SkillView };
  'GET /api/webhook-endpoints': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: WebhookEndpointView[]; total: number; skip: number; limit: number };
  };
  'GET /api/webhook-endpoints/{id}': { answer: WebhookEndpointView };
  'GET /api/webhook-endpoints/{id}/deliveries': {
    query: {
      skip?: number;
      offset?: number;
      limit?: number;
      status?: 'pending' | 'delivered' | 'failed';
    };
    answer: { items: EventDeliveryView[]; total: number; skip: number; limit: number };
  };
  'GET /api/workflow-recipes': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: RecipeView[]; total: number; skip: number; limit: number };
  };
  'GET /api/workflow-recipes/executions': {
    query: {
      skip?: number;
      offset?: number;
      limit?: number;
      status?: 'pending' | 'running' | 'waiting' | 'completed' | 'failed' | 'cancelled';
    };
    answer: { items: ExecutionView[]; total: number; skip: number; limit: number };
  };
  'GET /api/workflow-recipes/executions/stats': { query: { days?: number }; answer: RunStatsView };
  'GET /api/workflow-recipes/executions/{execution_id}': { answer: ExecutionView };
  'GET /api/workflow-recipes/executions/{execution_id}/events': { answer: unknown };
  'GET /api/workflow-recipes/{id}': { answer: RecipeDetailView };
  'GET /api/workflow-recipes/{id}/cron/fires': {
    query: {
      skip?: number;
      offset?: number;
      limit?: number;
      status?: 'accepted' | 'skipped' | 'refused';
    };
    answer: { items: CronFireView[]; total: number; skip: number; limit: number };
  };
  'GET /api/workflow-recipes/{id}/executions': {
    query: {
      skip?: number;
      offset?: number;
      limit?: number;
      status?: 'pending' | 'running' | 'waiting' | 'completed' | 'failed' | 'cancelled';
    };
    answer: { items: ExecutionView[]; total: number; skip: number; limit: number };
  };
  'GET /api/workflow-recipes/{id}/export': { answer: RecipeFile };
  'GET /api/workflow-recipes/{id}/suggestions': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: Suggestion[]; total: number; skip: number; limit: number };
  };
  'GET /api/workflow-recipes/{id}/versions': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: RecipeVersionView[]; total: number; skip: number; limit: number };
  };
  'GET /api/workflow-recipes/{id}/webhook/deliveries': {
    query: {
      skip?: number;
      offset?: number;
      limit?: number;
      status?: 'accepted' | 'duplicate' | 'ignored' | 'refused';
    };
    answer: { items: WebhookDeliveryView[]; total: number; skip: number; limit: number };
  };
  'GET /api/workspaces': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: OwnWorkspaceView[]; total: number; skip: number; limit: number };
  };
  'GET /api/workspaces/current': { answer: CurrentWorkspaceView };
  'GET /api/workspaces/current/audit': {
    query: {
      skip?: number;
      offset?: number;
      limit?: number;
      actor?: string;
      action?: string;
      resource_id?: string;
      from?: string;
      to?: string;
    };
    answer: { items: AuditEntryView[]; total: number; skip: number; limit: number };
  };
  'GET /api/workspaces/current/export': { answer: unknown };
  'GET /api/workspaces/current/members': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: MemberView[]; total: number; skip: number; limit: number };
  };
  'GET /api/workspaces/current/usage': {
    query: { from?: string; to?: string; model?: string; agent_id?: number; recipe_id?: number };
    answer: UsageReportView;
  };
  'GET /api/workspaces/{id}/plugins': {
    query: { skip?: number; offset?: number; limit?: number };
    answer: { items: WorkspacePluginView[]; total: number; skip: number; limit: number };
  };
  'HEAD /api/chats/{id}/uploads/{upload_id}': { answer: unknown };
  'PATCH /api/admin/prompts/{prompt_id}/futureagi-toggle': {
    body: LiveScoringDto;
    answer: PromptView;
  };
  'PATCH /api/chats/{id}/uploads/{upload_id}': { answer: unknown };
  'POST /api/admin/plugins': { body: CreatePluginDto; answer: PluginView };
  'POST /api/admin/prompts': { body: CreatePromptDto; answer: PromptView };
  'POST /api/admin/prompts/{prompt_id}/assess': {
    body: StartEvaluationDto;
    answer: EvaluationView;
  };
  'POST /api/admin/prompts/{prompt_id}/rollback': { answer: VersionView };
  'POST /api/admin/prompts/{prompt_id}/versions': { body: CreateVersionDto; answer: VersionView };
  'POST /api/admin/prompts/{prompt_id}/versions/{version_id}/activate': { answer: VersionView };
  'POST /api/admin/workspaces': { body: CreateWorkspaceDto; answer: NewWorkspaceView };
  'POST /api/agents': { body: CreateAgentDto; answer: AgentView };
  'POST /api/agents/{id}/execute': { body: ExecuteAgentDto; answer: AgentAnswerView };
  'POST /api/agents/{id}/start': { answer: AgentView };
  'POST /api/agents/{id}/stop': { body: StopDto; answer: AgentView };
  'POST /api/api-keys': { body: CreateApiKeyDto; answer: NewApiKeyView };
  'POST /api/chats': { body: ChatDto; answer: ChatView };
  'POST /api/chats/{id}/documents': { answer: ChatFileView };
  'POST /api/chats/{id}/messages': { body: SendMessageDto; answer: ReplyView };
  'POST /api/cloud-documents/connections/{id}/sync': { answer: SyncJobView };
  'POST /api/composio/webhook': { body: Record<string, unknown>; answer: ComposioReceiptView };
  'POST /api/connections': { body: ConnectDto; answer: NewConnectionView };
  'POST /api/documents/search': { body: SearchQuery; answer: SearchView };
  'POST /api/documents/upload': { answer: UploadView };
  'POST /api/documents/{id}/reprocess': { answer: DocumentView };
  'POST /api/endpoints': { body: CreateEndpointDto; answer: EndpointView };
  'POST /api/marketplace/installs/{install_id}/upgrade': {
    body: UpgradeDto;
    answer: InstalledView;
  };
  'POST /api/marketplace/items/submit': { body: SubmitDto; answer: SubmissionView };
  'POST /api/marketplace/items/{id}/approve': { body: ApproveDto; answer: SubmissionView };
  'POST /api/marketplace/items/{id}/feature': { body: FeatureDto; answer: ItemView };
  'POST /api/marketplace/items/{id}/install': { body: InstallDto; answer: InstalledView };
  'POST /api/marketplace/items/{id}/reject': { body: RejectDto; answer: ReviewView };
  'POST /api/mcp-servers': { body: CreateMcpServerDto; answer: McpServerView };
  'POST /api/mcp-servers/{id}/refresh': { answer: McpServerView };
  'POST /api/patterns': { body: CreatePatternDto; answer: PatternView };
  'POST /api/providers': { body: CreateProviderDto; answer: ProviderView };
  'POST /api/router/route': { body: RouteDto; answer: RouteView };
  'POST /api/v1/skills/import': { body: ImportSkillsDto; answer: SkillImportView };
  'POST /api/webhook-endpoints': { body: CreateWebhookEndpointDto; answer: NewWebhookEndpointView };
  'POST /api/webhook-endpoints/{id}/deliveries/{delivery_id}/redeliver': {
    answer: EventDeliveryView;
  };
  'POST /api/workflow-recipes': { body: CreateRecipeDto; answer: RecipeView };
  'POST /api/workflow-recipes/cron/preview': { body: CronPreviewDto; answer: CronPreviewView };
  'POST /api/workflow-recipes/executions/{execution_id}/approve': {
    body: DecisionDto;
    answer: ExecutionView;
  };
  'POST /api/workflow-recipes/executions/{execution_id}/cancel': { answer: ExecutionView };
  'POST /api/workflow-recipes/executions/{execution_id}/reject': {
    body: DecisionDto;
    answer: ExecutionView;
  };
  'POST /api/workflow-recipes/executions/{execution_id}/retry': { answer: ExecutionView };
  'POST /api/workflow-recipes/import': { body: RecipeFile; answer: ImportedRecipeView };
  'POST /api/workflow-recipes/{id}/execute': {
    query: { wait?: number };
    body: ExecuteDto;
    answer: ExecutionView;
  };
  'POST /api/workflow-recipes/{id}/webhook/rotate': { body: RotateDto; answer: RecipeView };
  'POST /api/workspaces/current/members': { body: AddMemberDto; answer: MemberView };
  'POST /api/workspaces/{id}/plugins': { body: EnablePluginDto; answer: WorkspacePluginView };
  'PUT /api/admin/models/{id}': { body: Price; answer: CatalogModelView };
  'PUT /api/admin/plugins/{id}': { body: UpdatePluginDto; answer: PluginView };
  'PUT /api/admin/prompts/{prompt_id}': { body: UpdatePromptDto; answer: PromptView };
  'PUT /api/admin/tiers/{id}': { body: TierChanges; answer: AdminTierView };
  'PUT /api/admin/tiers/{id}/providers/{name}': { body: PoolProviderDto; answer: AdminTierView };
  'PUT /api/admin/users/{id}': { body: UpdateUserDto; answer: UserView };
  'PUT /api/admin/workspaces/{id}': { body: AdministerWorkspaceDto; answer: WorkspaceView };
  'PUT /api/agents/{id}': { body: UpdateAgentDto; answer: AgentView };
  'PUT /api/agents/{id}/config': { body: AgentConfigDto; answer: AgentView };
  'PUT /api/agents/{id}/model-config': { body: ModelConfigDto; answer: AgentView };
  'PUT /api/agents/{id}/patterns': { body: PatternsDto; answer: AgentView };
  'PUT /api/agents/{id}/persona': { body: PersonaDto; answer: AgentView };
  'PUT /api/agents/{id}/plugins': { body: PluginsDto; answer: AgentView };
  'PUT /api/agents/{id}/skills': { body: SkillsDto; answer: AgentView };
  'PUT /api/agents/{id}/tools': { body: ToolsDto; answer: AgentView };
  'PUT /api/chats/{id}': { body: ChatDto; answer: ChatView };
  'PUT /api/cloud-documents/connections/{id}': { body: SyncSettingsDto; answer: SyncSettingsView };
  'PUT /api/endpoints/{id}': { body: UpdateEndpointDto; answer: EndpointView };
  'PUT /api/mcp-servers/{id}': { body: UpdateMcpServerDto; answer: McpServerView };
  'PUT /api/patterns/{id}': { body: UpdatePatternDto; answer: PatternView };
  'PUT /api/providers/{id}': { body: UpdateProviderDto; answer: ProviderView };
  'PUT /api/webhook-endpoints/{id}': {
    body: UpdateWebhookEndpointDto;
    answer: WebhookEndpointView;
  };
  'PUT /api/workflow-recipes/{id}': { body: UpdateRecipeDto; answer: RecipeView };
  'PUT /api/workspaces/current': { body: UpdateWorkspaceDto; answer: CurrentWorkspaceView };
  'PUT /api/workspaces/current/members/{id}': { body: MemberRoleDto; answer: MemberView };
}
