export { Source } from './tool.js';
export type { Tool, ToolResult } from './tool.js';
export { Toolbox } from './toolbox.js';
export { ToolsModule } from './tools.module.js';
