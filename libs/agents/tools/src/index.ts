export { type Equipment, type EquipmentHolders, type EquipmentKind, Holders } from './equipment.js';
export { Outfitter } from './outfitter.js';
export { Plugins } from './plugins/plugins.js';
export { SearchDocumentsTool, sourceOf } from './search-documents.tool.js';
export {
  ToolSession,
  type ToolSource,
  ToolSourceRegistry,
  ToolView,
  unusable,
} from './tool-source.js';
export { Source, type Tool, type ToolContext, type ToolResult } from './tool.js';
export { Toolbox } from './toolbox.js';
export { ToolsModule } from './tools.module.js';
