/*
 * An OpenAPI operation id is `<controller>_<method>`. Generated clients use the ids as method names,
 * so a released id must not change. When you rename a controller or a route's method, list it here.
 */

const RELEASED_CONTROLLER_NAMES: Record<string, string> = {
  AgentCapabilitiesController: 'EquipmentController',
  AgentExecuteController: 'ExecuteController',
  AgentLifecycleController: 'LifecycleController',
  AgentRouterController: 'RouterController',
  AppConnectionsController: 'ConnectionsController',
  ChatMessagesController: 'MessagesController',
  GatewayEndpointsController: 'EndpointsController',
  GatewayFilesController: 'FilesController',
  MarketplaceBrowseController: 'BrowseController',
  MarketplaceInstallsController: 'InstallsController',
  PromptVersionsController: 'VersionsController',
  RecipeSuggestionsController: 'SuggestionsController',
};

const RELEASED_METHOD_NAMES: Record<string, string> = {
  'AgentLifecycleController.getStats': 'stats',
  'AgentLifecycleController.getStatusChangeImpact': 'impact',
  'AgentLifecycleController.getStatusReport': 'status',
  'AgentRouterController.pickAgent': 'route',
  'ApiKeysController.listScopes': 'scopes',
  'AuditController.listPlatformEntries': 'ofPlatform',
  'AuditController.listWorkspaceEntries': 'ofWorkspace',
  'ChatCompletionsController.listMessages': 'messages',
  'CloudSyncController.getJob': 'job',
  'CloudSyncController.listFiles': 'files',
  'CloudSyncController.listJobs': 'jobs',
  'CloudSyncController.saveSettings': 'put',
  'CloudSyncController.syncNow': 'sync',
  'DocumentTextController.downloadByPath': 'downloadAt',
  'DocumentTextController.getContent': 'content',
  'DocumentTextController.getContentByPath': 'contentAt',
  'DocumentTextController.listChunks': 'chunks',
  'DocumentsController.getAnalytics': 'report',
  'ExecutionsController.getStats': 'count',
  'ExecutionsController.listByRecipe': 'listOfRecipe',
  'ExecutionsController.streamEvents': 'events',
  'HealthController.checkLiveness': 'alive',
  'HealthController.checkReadiness': 'ready',
  'MarketplaceBrowseController.getStats': 'stats',
  'MarketplaceBrowseController.listFeatured': 'featured',
  'MarketplaceInstallsController.listAvailableUpdates': 'updates',
  'McpController.handleRequest': 'answer',
  'McpServersController.refreshTools': 'refresh',
  'MetricsController.serveMetrics': 'report',
  'ModerationController.getSubmissionForReview': 'review',
  'ModerationController.listSubmissions': 'queue',
  'ModerationController.setFeatured': 'feature',
  'PromptsController.listCategories': 'categories',
  'ResponsesController.listInputItems': 'input',
  'ResumableUploadsController.appendBytes': 'append',
  'ResumableUploadsController.cancelUpload': 'abandon',
  'ResumableUploadsController.getUploadOffset': 'tell',
  'SearchController.searchWithJsonBody': 'searchByBody',
  'SignInController.getSignInConfig': 'read',
  'TiersController.upsert': 'set',
  'TriggerLogController.listCronFires': 'fires',
  'TriggerLogController.listWebhookDeliveries': 'deliveries',
  'UsageController.getReport': 'read',
  'WebhooksController.rotateUrlOrSecret': 'rotate',
  'WorkspacesController.getCurrent': 'read',
};

export function toOperationId(controller: string, method: string): string {
  const controllerName = RELEASED_CONTROLLER_NAMES[controller] ?? controller;
  // A route with several paths has an index after its method's name, as in `get[1]`.
  const methodName = method.replace(
    /^\w+/,
    (name) => RELEASED_METHOD_NAMES[`${controller}.${name}`] ?? name,
  );
  return `${controllerName}_${methodName}`;
}
